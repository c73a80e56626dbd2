package io.tablewright.binding.spec;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.tablewright.api.SchemaMigrationSpec;
import io.tablewright.binding.text.Texts;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.schema.diff.declaration.RenameHint;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Reads the schema that a migration declares. */
public final class DeclarationLoader {
  private DeclarationLoader() {}

  /** Throws a {@link Problem} if its ConfigMap is missing or unreadable. */
  public static Declaration of(SchemaMigrationSpec spec, ResourceLookup directory) {
    List<RenameHint> renames =
        requireNonNullElse(spec.renames(), List.<SchemaMigrationSpec.RenameHint>of()).stream()
            .map(
                hint ->
                    hint.table() == null
                        ? new RenameHint(requireNonNull(hint.from()), null, hint.to())
                        : new RenameHint(hint.table(), hint.from(), hint.to()))
            .toList();
    return new Declaration(
        spec.schema() != null
            ? Map.of("schema", spec.schema())
            : files(directory, requireNonNull(spec.schemaFrom()).configMapName()),
        renames,
        spec.prune());
  }

  private static Map<String, String> files(ResourceLookup directory, String name) {
    ConfigMap source = directory.find(ConfigMap.class, name);
    if (source == null) {
      throw Problem.waiting(
          Reason.SchemaNotFound,
          "There is no ConfigMap %s in namespace %s. Apply it."
              .formatted(name, directory.namespace()));
    }
    return files(source);
  }

  /** The text of each key. Throws a {@link Problem} for one that is no text. */
  public static Map<String, String> files(ConfigMap source) {
    String name = source.getMetadata().getName();
    Map<String, String> files = new TreeMap<>(source.getData());
    // kubectl stores a file there if it is not UTF-8. Passing over it would undeclare its tables.
    source
        .getBinaryData()
        .forEach(
            (key, encoded) ->
                files.put(
                    key,
                    Texts.decode(
                        Base64.getDecoder().decode(encoded),
                        "The key %s of ConfigMap %s".formatted(key, name))));
    return files;
  }
}
