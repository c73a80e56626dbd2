package io.tablewright.compatibility;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds the ways in which a CRD would reject, drop or reinterpret what a released one accepted. */
final class CrdComparison {
  /** A default is among them because it decides what a manifest without the field means. */
  private static final List<String> MUST_STAY =
      List.of(
          "type",
          "default",
          "nullable",
          "x-kubernetes-int-or-string",
          "x-kubernetes-preserve-unknown-fields",
          "x-kubernetes-list-type",
          "x-kubernetes-list-map-keys");

  private static final List<String> MAY_ONLY_BE_REMOVED =
      List.of(
          "format",
          "multipleOf",
          "exclusiveMinimum",
          "exclusiveMaximum",
          "allOf",
          "anyOf",
          "oneOf",
          "not");
  private static final List<String> UPPER_LIMITS =
      List.of("maximum", "maxLength", "maxItems", "maxProperties");
  private static final List<String> LOWER_LIMITS =
      List.of("minimum", "minLength", "minItems", "minProperties");

  private final List<String> breaks = new ArrayList<>();

  private CrdComparison() {}

  /** Each break as the path of the field and the keyword that has changed. */
  static List<String> breaks(JsonNode released, JsonNode today) {
    CrdComparison comparison = new CrdComparison();
    comparison.compareCrds(released.path("spec"), today.path("spec"));
    return comparison.breaks;
  }

  private void compareCrds(JsonNode released, JsonNode today) {
    for (String key : List.of("/group", "/scope", "/names/kind", "/names/plural")) {
      require(released.at(key).equals(today.at(key)), "CRD", key);
    }
    for (String key : List.of("/names/shortNames", "/names/categories")) {
      require(values(today.at(key)).containsAll(values(released.at(key))), "CRD", key);
    }
    for (JsonNode version : released.path("versions")) {
      String name = version.get("name").asText();
      JsonNode now =
          today
              .path("versions")
              .valueStream()
              .filter(each -> each.path("name").asText().equals(name))
              .filter(each -> each.path("served").asBoolean())
              .findFirst()
              .orElse(MissingNode.getInstance());
      compareSchemas(
          name, version.at("/schema/openAPIV3Schema"), now.at("/schema/openAPIV3Schema"));
    }
  }

  private void compareSchemas(String path, JsonNode released, JsonNode today) {
    if (today.isMissingNode()) {
      breaks.add(path + ": removed");
      return;
    }
    MUST_STAY.forEach(key -> require(released.path(key).equals(today.path(key)), path, key));
    MAY_ONLY_BE_REMOVED.forEach(
        key -> require(!today.has(key) || today.get(key).equals(released.get(key)), path, key));
    require(
        !today.has("pattern")
            || onlyAddsAlternatives(
                released.path("pattern").asText(), today.get("pattern").asText()),
        path,
        "pattern");
    UPPER_LIMITS.forEach(key -> compareLimits(path, key, released, today, 1));
    LOWER_LIMITS.forEach(key -> compareLimits(path, key, released, today, -1));
    require(
        !today.has("enum")
            || (released.has("enum")
                && values(today.get("enum")).containsAll(values(released.get("enum")))),
        path,
        "enum");
    require(
        values(released.path("required")).containsAll(values(today.path("required"))),
        path,
        "required");
    compareRules(path, released, today);
    for (Map.Entry<String, JsonNode> field : released.path("properties").properties()) {
      compareSchemas(
          path + "." + field.getKey(),
          field.getValue(),
          today.path("properties").path(field.getKey()));
    }
    for (String key : List.of("items", "additionalProperties")) {
      if (released.has(key)) {
        compareSchemas(path + "[]", released.get(key), today.path(key));
      }
    }
  }

  /**
   * Patterns cannot be compared in general, but a further word in a group such as (A|B) refuses
   * nothing.
   */
  private static boolean onlyAddsAlternatives(String released, String today) {
    return Pattern.compile("\\|[A-Z]\\w+(?=[|)])")
        .matcher(today)
        .replaceAll(word -> released.contains(word.group()) ? word.group() : "")
        .equals(released);
  }

  /** {@code looser} is the sign of the direction in which the limit may move. */
  private void compareLimits(
      String path, String key, JsonNode released, JsonNode today, int looser) {
    require(
        !today.has(key)
            || (released.has(key)
                && looser * (today.get(key).asDouble() - released.get(key).asDouble()) >= 0),
        path,
        key);
  }

  /** CEL rules cannot be compared, so a new or edited one must be about a new field. */
  private void compareRules(String path, JsonNode released, JsonNode today) {
    List<String> known = released.path("x-kubernetes-validations").findValuesAsText("rule");
    List<String> newFields = newFields("self", released, today).toList();
    for (String rule : today.path("x-kubernetes-validations").findValuesAsText("rule")) {
      require(
          known.contains(rule)
              || newFields.stream()
                  .anyMatch(field -> rule.matches("(?s).*" + Pattern.quote(field) + "\\b.*")),
          path,
          "x-kubernetes-validations");
    }
  }

  /** The paths of the new fields at any depth, as a rule on this schema spells them. */
  private static Stream<String> newFields(String path, JsonNode released, JsonNode today) {
    return today
        .path("properties")
        .propertyStream()
        .flatMap(
            field -> {
              JsonNode before = released.path("properties").path(field.getKey());
              String child = path + "." + field.getKey();
              return before.isMissingNode()
                  ? Stream.of(child)
                  : newFields(child, before, field.getValue());
            });
  }

  private static List<JsonNode> values(JsonNode array) {
    return array.valueStream().toList();
  }

  private void require(boolean compatible, String path, String keyword) {
    if (!compatible) {
      breaks.add(path + ": " + keyword);
    }
  }
}
