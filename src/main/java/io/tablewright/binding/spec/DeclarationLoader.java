package io.tablewright.binding.spec;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.tablewright.api.SchemaMigrationSpec;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.TextDecoder;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.schema.diff.declaration.RenameHint;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Loads the schema that a SchemaMigration declares, from {@code schema} or from the ConfigMap in
 * {@code schemaFrom}.
 */
public final class DeclarationLoader {
  private DeclarationLoader() {}

  /** Throws a {@link Problem} if the schema's ConfigMap is missing or unreadable. */
  public static Declaration of(SchemaMigrationSpec spec, ResourceLookup lookup) {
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
            : files(configMap(lookup, requireNonNull(spec.schemaFrom()).configMapName())),
        renames,
        spec.prune(),
        spec.storedPrograms() == SchemaMigrationSpec.StoredPrograms.Manage);
  }

  static ConfigMap configMap(ResourceLookup lookup, String name) {
    ConfigMap source = lookup.find(ConfigMap.class, name);
    if (source == null) {
      throw Problem.waiting(
              Reason.SchemaNotFound,
              "There is no ConfigMap %s in namespace %s.".formatted(name, lookup.namespace()))
          .withRemedy("Apply it.");
    }
    return source;
  }

  /**
   * Returns the text under each key of the ConfigMap. Throws a {@link Problem} if a value is not
   * text.
   */
  public static Map<String, String> files(ConfigMap source) {
    String name = source.getMetadata().getName();
    Map<String, String> files = new TreeMap<>(source.getData());
    // kubectl puts a file that is not UTF-8 into binaryData. Skipping it would undeclare its
    // tables.
    source
        .getBinaryData()
        .forEach(
            (key, encoded) ->
                files.put(
                    key,
                    TextDecoder.decode(
                        Base64.getDecoder().decode(encoded),
                        "The key %s of ConfigMap %s".formatted(key, name))));
    return files;
  }
}
