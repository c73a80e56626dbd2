package io.tablewright.cli.manifest;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.apiextensions.v1.JSONSchemaProps;
import io.tablewright.api.Crds;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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
  private static final Map<Class<? extends HasMetadata>, JSONSchemaProps> SCHEMAS =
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
        requireNonNull(
            SCHEMAS
                .computeIfAbsent(kind, _kind -> Crds.schema(Crds.of(kind)))
                .getProperties()
                .get("spec")));
    return validator.errors;
  }

  private void check(List<String> path, JsonNode value, JSONSchemaProps schema) {
    int before = errors.size();
    String type = requireNonNullElse(schema.getType(), "");
    if (value instanceof ObjectNode object && type.equals("object")) {
      checkObject(path, object, schema);
    } else if (value.isArray() && type.equals("array")) {
      checkList(path, value, schema);
    } else if (value.isTextual() && (type.equals("string") || type.isEmpty())) {
      checkText(path, value.asText(), schema);
    } else if (value.isIntegralNumber() && (type.equals("integer") || type.isEmpty())) {
      requireWithin(path, "be", value.asDouble(), schema.getMinimum(), schema.getMaximum(), "");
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
      schema.getXKubernetesValidations().stream()
          .filter(rule -> !CelRules.holds(rule.getRule(), value))
          .forEach(
              rule ->
                  addError(
                      rule.getFieldPath() == null
                          ? path
                          : childPath(path, rule.getFieldPath().substring(1)),
                      "is not valid: " + rule.getMessage() + "."));
    }
  }

  private void checkObject(List<String> path, ObjectNode object, JSONSchemaProps schema) {
    object.removeIf(JsonNode::isNull);
    if (schema.getAdditionalProperties() != null) {
      requireWithin(
          path,
          "have",
          object.size(),
          schema.getMinProperties(),
          schema.getMaxProperties(),
          " entries");
      object
          .properties()
          .forEach(
              entry ->
                  check(
                      childPath(path, entry.getKey()),
                      entry.getValue(),
                      schema.getAdditionalProperties().getSchema()));
      return;
    }
    int before = errors.size();
    requireKnown(path, object, schema.getProperties().keySet());
    // A misspelt field is reported once, and not again as a missing one.
    boolean allFieldsKnown = errors.size() == before;
    schema
        .getProperties()
        .forEach(
            (name, field) -> {
              if (!object.has(name) && field.getDefault() != null) {
                object.set(name, field.getDefault().deepCopy());
              }
              if (object.has(name)) {
                check(childPath(path, name), object.get(name), field);
              } else if (allFieldsKnown && schema.getRequired().contains(name)) {
                addError(childPath(path, name), "is required.");
              }
            });
  }

  private void checkList(List<String> path, JsonNode list, JSONSchemaProps schema) {
    requireWithin(
        path, "have", list.size(), schema.getMinItems(), schema.getMaxItems(), " entries");
    Set<JsonNode> seen = new HashSet<>();
    for (int i = 0; i < list.size(); i++) {
      List<String> item = childPath(path, String.valueOf(i));
      check(item, list.get(i), schema.getItems().getSchema());
      for (String key : schema.getXKubernetesListMapKeys()) {
        if (!seen.add(list.get(i).path(key))) {
          addError(childPath(item, key), "repeats that of an earlier entry. Make it unique.");
        }
      }
    }
  }

  private void checkText(List<String> path, String text, JSONSchemaProps schema) {
    List<String> choices = schema.getEnum().stream().map(JsonNode::asText).toList();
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
        schema.getMinLength(),
        schema.getMaxLength(),
        " characters");
    if (schema.getPattern() != null
        && !com.google.re2j.Pattern.compile(schema.getPattern()).matcher(text).find()) {
      addError(path, "must match " + schema.getPattern());
    }
  }

  private void requireWithin(
      List<String> path,
      String verb,
      double amount,
      @Nullable Number min,
      @Nullable Number max,
      String unit) {
    if (min != null && amount < min.doubleValue()) {
      addError(path, "must %s %d or more%s.".formatted(verb, min.longValue(), unit));
    }
    if (max != null && amount > max.doubleValue()) {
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
