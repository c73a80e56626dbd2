package io.tablewright.cli.manifest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.tablewright.api.Crds;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.constructor.SafeConstructor;

/**
 * Does to a manifest what the API server would: fills in the CRD's defaults, and checks its schema
 * and CEL rules. Each error gets the line of its field.
 */
final class CrdValidator {
  private static final Set<String> METADATA =
      Set.of(
          "name",
          "namespace",
          "labels",
          "annotations",
          "finalizers",
          "ownerReferences",
          "uid",
          "resourceVersion",
          "generation",
          "creationTimestamp",
          "managedFields");

  /** A folder may hold hundreds of manifests, and each CRD is parsed once for all of them. */
  private static final Map<Class<? extends HasMetadata>, JsonNode> SCHEMAS =
      new ConcurrentHashMap<>();

  private final YamlDocument document;
  private final List<LintMessage> errors = new ArrayList<>();

  private CrdValidator(YamlDocument document) {
    this.document = document;
  }

  /** Fills in the defaults and removes the status, in place, and returns the errors. */
  static List<LintMessage> validateAndDefault(
      YamlDocument document, Class<? extends HasMetadata> kind) {
    CrdValidator validator = new CrdValidator(document);
    ObjectNode tree = document.tree();
    validator.requireKnown(
        List.of(), tree, Set.of("apiVersion", "kind", "metadata", "spec", "status"));
    validator.requireKnown(List.of("metadata"), tree.path("metadata"), METADATA);
    if (!tree.at("/metadata/name").asText().matches("[a-z0-9]([-.a-z0-9]{0,251}[a-z0-9])?")) {
      validator.addError(
          List.of("metadata", "name"), "must be a name of lower-case letters, digits and dashes.");
    }
    for (String part : List.of("labels", "annotations")) {
      tree.path("metadata").path(part).properties().stream()
          .filter(entry -> !entry.getValue().isTextual())
          .forEach(
              entry ->
                  validator.addError(
                      List.of("metadata", part, entry.getKey()),
                      "must be text. Put it in quotes."));
    }
    tree.remove("status");
    validator.check(
        List.of("spec"),
        tree.path("spec"),
        SCHEMAS.computeIfAbsent(kind, CrdValidator::specSchema));
    return validator.errors;
  }

  /** Reads it as a tree, because binding it to fabric8's classes is a quarter of a short run. */
  private static JsonNode specSchema(Class<? extends HasMetadata> kind) {
    JsonNode crd =
        Manifests.JSON.valueToTree(
            new Yaml(new SafeConstructor(new LoaderOptions())).load(Crds.yaml(kind)));
    return crd.requiredAt("/spec/versions/0/schema/openAPIV3Schema/properties/spec");
  }

  private static List<String> texts(JsonNode list) {
    return list.valueStream().map(JsonNode::asText).toList();
  }

  private void check(List<String> path, JsonNode value, JsonNode schema) {
    int before = errors.size();
    String type = schema.path("type").asText();
    if (value instanceof ObjectNode object && type.equals("object")) {
      checkObject(path, object, schema);
    } else if (value.isArray() && type.equals("array")) {
      checkList(path, value, schema);
    } else if (value.isTextual() && (type.equals("string") || type.isEmpty())) {
      checkText(path, value.asText(), schema);
    } else if (value.isIntegralNumber() && (type.equals("integer") || type.isEmpty())) {
      requireWithin(
          path, "be", value.asDouble(), schema.path("minimum"), schema.path("maximum"), "");
    } else if (!(value.isBoolean() && type.equals("boolean"))) {
      addError(
          path,
          switch (type) {
            case "object" -> "must be a mapping of fields.";
            case "array" -> "must be a list.";
            case "integer" -> "must be a whole number.";
            case "boolean" -> "must be true or false.";
            default -> value.isValueNode() ? "must be text. Put it in quotes." : "must be text.";
          });
    }
    if (errors.size() == before) {
      schema
          .path("x-kubernetes-validations")
          .valueStream()
          .filter(rule -> !CelRules.holds(rule.path("rule").asText(), value))
          .forEach(
              rule ->
                  addError(
                      rule.has("fieldPath")
                          ? childPath(path, rule.path("fieldPath").asText().substring(1))
                          : path,
                      "is not valid: " + rule.path("message").asText() + "."));
    }
  }

  private void checkObject(List<String> path, ObjectNode object, JsonNode schema) {
    if (!schema.path("additionalProperties").path("nullable").asBoolean()) {
      object.removeIf(JsonNode::isNull);
    }
    if (schema.has("additionalProperties")) {
      requireWithin(
          path,
          "have",
          object.size(),
          schema.path("minProperties"),
          schema.path("maxProperties"),
          " entries");
      object
          .properties()
          .forEach(
              entry ->
                  check(
                      childPath(path, entry.getKey()),
                      entry.getValue(),
                      schema.path("additionalProperties")));
      return;
    }
    int before = errors.size();
    requireKnown(
        path,
        object,
        schema
            .path("properties")
            .propertyStream()
            .map(Map.Entry::getKey)
            .collect(Collectors.toSet()));
    // A misspelt field is reported once, and not again as a missing one.
    boolean allFieldsKnown = errors.size() == before;
    schema
        .path("properties")
        .forEachEntry(
            (name, field) -> {
              if (!object.has(name) && field.has("default")) {
                object.set(name, field.path("default").deepCopy());
              }
              if (object.has(name)) {
                check(childPath(path, name), object.get(name), field);
              } else if (allFieldsKnown && texts(schema.path("required")).contains(name)) {
                addError(childPath(path, name), "is required.");
              }
            });
  }

  private void checkList(List<String> path, JsonNode list, JsonNode schema) {
    requireWithin(
        path, "have", list.size(), schema.path("minItems"), schema.path("maxItems"), " entries");
    Set<JsonNode> seen = new HashSet<>();
    for (int i = 0; i < list.size(); i++) {
      List<String> item = childPath(path, String.valueOf(i));
      check(item, list.get(i), schema.path("items"));
      for (String key : texts(schema.path("x-kubernetes-list-map-keys"))) {
        if (!seen.add(list.get(i).path(key))) {
          addError(childPath(item, key), "repeats that of an earlier entry. Make it unique.");
        }
      }
    }
  }

  private void checkText(List<String> path, String text, JsonNode schema) {
    List<String> choices = texts(schema.path("enum"));
    if (!choices.isEmpty() && !choices.contains(text)) {
      addError(
          path,
          "must be one of %s.%s"
              .formatted(String.join(", ", choices), SpellingSuggester.hint(text, choices)));
    }
    requireWithin(
        path,
        "have",
        text.codePointCount(0, text.length()),
        schema.path("minLength"),
        schema.path("maxLength"),
        " characters");
    if (schema.has("pattern")
        && !com.google.re2j.Pattern.compile(schema.path("pattern").asText()).matcher(text).find()) {
      addError(path, "must match " + schema.path("pattern").asText());
    }
  }

  private void requireWithin(
      List<String> path, String verb, double amount, JsonNode min, JsonNode max, String unit) {
    if (min.isNumber() && amount < min.doubleValue()) {
      addError(path, "must %s %d or more%s.".formatted(verb, min.longValue(), unit));
    }
    if (max.isNumber() && amount > max.doubleValue()) {
      addError(path, "must %s at most %d%s.".formatted(verb, max.longValue(), unit));
    }
  }

  private void requireKnown(List<String> path, JsonNode object, Set<String> names) {
    object
        .propertyStream()
        .map(Map.Entry::getKey)
        .filter(name -> !names.contains(name))
        .forEach(
            name ->
                addError(
                    childPath(path, name),
                    "is not a known field." + SpellingSuggester.hint(name, new TreeSet<>(names))));
  }

  private static List<String> childPath(List<String> path, String step) {
    return Stream.concat(path.stream(), Stream.of(step)).toList();
  }

  private void addError(List<String> path, String message) {
    errors.add(
        new LintMessage(
            document.file(),
            document.line(path),
            true,
            "InvalidManifest",
            String.join(".", path) + " " + message));
  }
}
