package io.tablewright.cli.manifest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Secret;
import io.tablewright.api.Crds;
import io.tablewright.api.Names;
import io.tablewright.api.Work;
import io.tablewright.binding.text.Texts;
import io.tablewright.cli.error.CommandException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The resources read from a command's files: Tablewright's own, validated as a cluster would, and
 * the Secrets and ConfigMaps beside them. Other kinds are ignored.
 */
public final class Manifests {
  public static final ObjectMapper JSON =
      new ObjectMapper()
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .setDefaultPropertyInclusion(JsonInclude.Include.NON_NULL);
  public static final String API_VERSION = Names.GROUP + "/" + Names.VERSION;

  /** A resource, and the YAML document that it was read from. */
  record Entry(YamlDocument document, HasMetadata resource) {}

  private final List<Entry> entries = new ArrayList<>();
  private final List<LintMessage> errors = new ArrayList<>();

  public static Work work(JsonNode tree) {
    return JSON.convertValue(tree, Work.named(tree.path("kind").asText()));
  }

  /** Turns any text into a valid resource name. */
  public static String nameFrom(String text) {
    String name =
        text.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]+", "-").replaceAll("^-|-$", "");
    return name.isEmpty() ? "main" : name;
  }

  void add(InputFile input) {
    YamlDocument.parse(input, errors::add).forEach(this::add);
  }

  public void add(YamlDocument document) {
    dropEmptyFields(document.tree());
    String version = document.tree().path("apiVersion").asText();
    Optional<Class<? extends HasMetadata>> ownKind =
        Crds.KINDS.stream()
            .filter(kind -> kind.getSimpleName().equals(document.kind()))
            .findFirst();
    if (ownKind.isPresent() && version.equals(API_VERSION)) {
      List<LintMessage> found = CrdValidator.validateAndDefault(document, ownKind.get());
      errors.addAll(found);
      if (found.isEmpty()) {
        convert(document, ownKind.get());
      }
    } else if (ownKind.isPresent() && (version.contains("table") || !version.contains("."))) {
      addError(document, "apiVersion", "apiVersion must be " + API_VERSION + ".");
    } else if (version.startsWith(Names.GROUP)) {
      addError(
          document,
          "kind",
          "There is no kind '%s'.%s"
              .formatted(
                  document.kind(),
                  SpellingSuggester.hint(
                      document.kind(), Crds.KINDS.stream().map(Class::getSimpleName).toList())));
    } else if (version.isEmpty() && document.tree().path("spec").has("keyspace")) {
      addError(
          document,
          "apiVersion",
          "apiVersion must be " + API_VERSION + ", with a kind such as SchemaMigration.");
    } else if (version.equals("v1")
        && Set.of("Secret", "ConfigMap").contains(document.kind())
        && document.tree().at("/metadata/name").isTextual()) {
      convert(document, document.kind().equals("Secret") ? Secret.class : ConfigMap.class);
    }
  }

  /**
   * Drops fields without a value, and makes data entries without a value empty, as the API server
   * does.
   */
  private static void dropEmptyFields(ObjectNode tree) {
    tree.removeNulls();
    if (tree.get("metadata") instanceof ObjectNode metadata) {
      metadata.removeNulls();
    }
    for (String field : List.of("data", "stringData", "binaryData")) {
      tree.path(field).properties().stream()
          .filter(entry -> entry.getValue().isNull())
          .forEach(entry -> entry.setValue(tree.textNode("")));
    }
  }

  private void convert(YamlDocument document, Class<? extends HasMetadata> kind) {
    try {
      HasMetadata resource = JSON.convertValue(document.tree(), kind);
      if (resource instanceof Secret secret) {
        secret.getData().values().forEach(Base64.getDecoder()::decode);
        secret
            .getStringData()
            .forEach(
                (key, text) ->
                    secret
                        .getData()
                        .put(key, Base64.getEncoder().encodeToString(text.getBytes(UTF_8))));
      }
      if (resource instanceof ConfigMap map) {
        map.getBinaryData().values().forEach(Base64.getDecoder()::decode);
      }
      entries.add(new Entry(document, resource));
    } catch (IllegalArgumentException _malformed) {
      // The exception's message would quote the value, which may be a password.
      addError(
          document,
          "kind",
          "This %s is malformed, or has data that is not base64.".formatted(document.kind()));
    }
  }

  private void addError(YamlDocument document, String field, String message) {
    errors.add(
        new LintMessage(
            document.file(), document.line(List.of(field)), true, "InvalidManifest", message));
  }

  List<Entry> entries() {
    return entries;
  }

  /** The SQL file from which the work was generated, or empty if the work came from a manifest. */
  public Optional<String> sqlFileOf(Work work) {
    return entries.stream()
        .filter(entry -> entry.document().source() == null && entry.resource().equals(work))
        .map(entry -> entry.document().file())
        .findFirst();
  }

  public List<LintMessage> errors() {
    return errors;
  }

  /**
   * Throws unless every manifest is valid, and puts the resources that name no namespace into
   * {@code namespace}.
   */
  public Manifests requireValid(String namespace) {
    if (!errors.isEmpty()) {
      throw CommandException.usageError(
          errors.stream()
              .map(error -> Texts.singleLine(error.location() + ": " + error.message()))
              .collect(joining("\n")));
    }
    entries.stream()
        .map(entry -> entry.resource().getMetadata())
        .forEach(
            metadata ->
                metadata.setNamespace(requireNonNullElse(metadata.getNamespace(), namespace)));
    return this;
  }

  public <T> Stream<T> all(Class<T> kind) {
    return entries.stream().map(Entry::resource).filter(kind::isInstance).map(kind::cast);
  }

  public <T extends HasMetadata> Optional<T> find(Class<T> kind, String namespace, String name) {
    return all(kind)
        .filter(
            each ->
                each.getMetadata().getName().equals(name)
                    && namespace.equals(each.getMetadata().getNamespace()))
        .reduce((_first, last) -> last);
  }
}
