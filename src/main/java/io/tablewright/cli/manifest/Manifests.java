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
 * The resources in some files: ours, admitted as a cluster would, and the Secrets and ConfigMaps
 * beside them.
 */
public final class Manifests {
  public static final ObjectMapper JSON =
      new ObjectMapper()
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .setDefaultPropertyInclusion(JsonInclude.Include.NON_NULL);
  public static final String API_VERSION = Names.GROUP + "/" + Names.VERSION;

  /** A resource, and where it was written. */
  record Entry(YamlDocument document, HasMetadata resource) {}

  private final List<Entry> entries = new ArrayList<>();
  private final List<LintMessage> errors = new ArrayList<>();

  public static Work work(JsonNode tree) {
    return JSON.convertValue(tree, Work.named(tree.path("kind").asText()));
  }

  /** The nearest that a resource's name can come to this text. */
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
    Optional<Class<? extends HasMetadata>> ours =
        Crds.KINDS.stream()
            .filter(kind -> kind.getSimpleName().equals(document.kind()))
            .findFirst();
    if (ours.isPresent() && version.equals(API_VERSION)) {
      List<LintMessage> found = CrdValidator.validateAndDefault(document, ours.get());
      errors.addAll(found);
      if (found.isEmpty()) {
        convert(document, ours.get());
      }
    } else if (ours.isPresent() && (version.contains("table") || !version.contains("."))) {
      refuse(document, "apiVersion", "apiVersion must be " + API_VERSION + ".");
    } else if (version.startsWith(Names.GROUP)) {
      refuse(
          document,
          "kind",
          "There is no kind '%s'.%s"
              .formatted(
                  document.kind(),
                  SpellingSuggester.hint(
                      document.kind(), Crds.KINDS.stream().map(Class::getSimpleName).toList())));
    } else if (version.isEmpty() && document.tree().path("spec").has("keyspace")) {
      refuse(
          document,
          "apiVersion",
          "apiVersion must be " + API_VERSION + ", with a kind such as SchemaMigration.");
    } else if (version.equals("v1")
        && Set.of("Secret", "ConfigMap").contains(document.kind())
        && document.tree().at("/metadata/name").isTextual()) {
      convert(document, document.kind().equals("Secret") ? Secret.class : ConfigMap.class);
    }
  }

  /** As on the API server, a field without a value is absent, and an entry without one is empty. */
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
      // The cause would quote the value.
      refuse(
          document,
          "kind",
          "This %s is malformed, or has data that is not base64.".formatted(document.kind()));
    }
  }

  private void refuse(YamlDocument document, String field, String message) {
    errors.add(
        new LintMessage(
            document.file(), document.line(List.of(field)), true, "InvalidManifest", message));
  }

  List<Entry> entries() {
    return entries;
  }

  /** The file from which this work was made, unless it was written as a manifest. */
  public Optional<String> sqlFileOf(Work work) {
    return entries.stream()
        .filter(entry -> entry.document().source() == null && entry.resource().equals(work))
        .map(entry -> entry.document().file())
        .findFirst();
  }

  public List<LintMessage> errors() {
    return errors;
  }

  /** Throws unless every manifest is valid, and gives those without a namespace this one. */
  public Manifests requireValid(String namespace) {
    if (!errors.isEmpty()) {
      throw CommandException.mistake(
          errors.stream()
              .map(error -> Texts.line(error.location() + ": " + error.message()))
              .collect(joining("\n")));
    }
    entries.stream()
        .map(entry -> entry.resource().getMetadata())
        .forEach(about -> about.setNamespace(requireNonNullElse(about.getNamespace(), namespace)));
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
