package io.tablewright.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import io.tablewright.migration.Strategy;
import io.tablewright.transfer.job.Cutover;
import io.tablewright.transfer.throttle.Throttle;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a {@link SchemaMigration} changes. {@link WorkSpec} describes its controls. */
@ValidationRule(
    value =
        "[has(self.sql), has(self.schema), has(self.schemaFrom),"
            + " has(self.versionsFrom)].exists_one(given, given)",
    message = "set exactly one of sql, schema, schemaFrom and versionsFrom")
@ValidationRule(
    value = "!has(self.versionsFrom) || (!self.prune && !has(self.renames))",
    message = "prune and renames go with schema or schemaFrom, and not with versionsFrom")
@ValidationRule(
    value = "!has(self.sql) || (!self.prune && !has(self.renames))",
    message = "prune and renames go with schema or schemaFrom, and not with sql")
@ValidationRule(
    value = "!has(self.storedPrograms) || has(self.schema) || has(self.schemaFrom)",
    message = "storedPrograms goes with schema or schemaFrom, and not with sql or versionsFrom")
@ValidationRule(
    value = WorkSpec.RETAIN_RULE,
    fieldPath = ".retain",
    message = WorkSpec.RETAIN_MESSAGE)
public record SchemaMigrationSpec(
    @JsonPropertyDescription(
            "The Keyspace to change, in this namespace. Every shard gets the change. Frozen once"
                + " work has started.")
        @Required
        @Size(max = 253)
        @Pattern(Names.REFERENCE)
        String keyspace,
    @JsonPropertyDescription(
            "Statements that change tables, views, stored programs and a few rows. They run once."
                + " Frozen once work has started.")
        @Size(min = 1, max = 262_144)
        @Nullable String sql,
    @JsonPropertyDescription(
            "The desired schema, as CREATE statements. Each edit is applied to the database.")
        @Size(min = 1, max = 1_048_576)
        @Nullable String schema,
    @JsonPropertyDescription(
            "Reads the desired schema from a ConfigMap, instead of from schema. Each edit"
                + " is applied to the database.")
        @Nullable Source schemaFrom,
    @JsonPropertyDescription(
            "Whether tables and views that the schema does not declare are dropped.")
        @Default("false")
        boolean prune,
    @JsonPropertyDescription(
            "The tables and columns that the schema renames. Without an entry, a rename"
                + " is taken for a drop and an add.")
        @Size(max = 1024)
        @Nullable List<RenameHint> renames,
    @JsonPropertyDescription(
            "Auto changes a table in place where only its metadata changes, and otherwise copies"
                + " it. Copy always copies. Direct runs the plain statement. Frozen once work has"
                + " started.")
        @Default("Auto")
        Strategy strategy,
    @JsonPropertyDescription(
            "After cutover and within retain, brings the old definition back with every write made"
                + " since. Before cutover, it cancels the migration.")
        @Default("false")
        boolean revert,
    boolean allowUnsafe,
    boolean suspend,
    boolean cancel,
    int attempt,
    String retain,
    @Nullable List<String> dependsOn,
    Approval approval,
    Copy copy,
    Throttle throttle,
    Cutover cutover,
    @JsonPropertyDescription(
            "HTTP calls around the cutover. Their hosts must be on the operator's allow-list.")
        @JsonInclude(JsonInclude.Include.NON_NULL)
        RoutingSpec.@Nullable HookSpec hooks,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable StatusHookSpec statusHook,
    @JsonPropertyDescription(
            "Reads versioned migration files from ConfigMaps, and runs each version once, in"
                + " order.")
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable VersionsSpec versionsFrom,
    @JsonPropertyDescription(
            "Manage compares, prunes and drift-checks the schema's triggers, functions, procedures"
                + " and events like its tables. Ignore, the default, skips them with a warning.")
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable StoredPrograms storedPrograms)
    implements WorkSpec {
  /** What a declared schema does with triggers, functions, procedures and events. */
  public enum StoredPrograms {
    @JsonProperty("Ignore")
    Ignore,
    @JsonProperty("Manage")
    Manage
  }

  /** A spec without hooks, versions and managed stored programs. */
  public SchemaMigrationSpec(
      String keyspace,
      @Nullable String sql,
      @Nullable String schema,
      @Nullable Source schemaFrom,
      boolean prune,
      @Nullable List<RenameHint> renames,
      Strategy strategy,
      boolean revert,
      boolean allowUnsafe,
      boolean suspend,
      boolean cancel,
      int attempt,
      String retain,
      @Nullable List<String> dependsOn,
      Approval approval,
      Copy copy,
      Throttle throttle,
      Cutover cutover) {
    this(
        keyspace,
        sql,
        schema,
        schemaFrom,
        prune,
        renames,
        strategy,
        revert,
        allowUnsafe,
        suspend,
        cancel,
        attempt,
        retain,
        dependsOn,
        approval,
        copy,
        throttle,
        cutover,
        null,
        null,
        null,
        null);
  }

  /** The ConfigMap that holds a declared schema's SQL files. */
  public record Source(
      @JsonPropertyDescription(
              "A ConfigMap in this namespace, every key of which holds statements.")
          @Required
          @Size(max = 253)
          @Pattern(Names.REFERENCE)
          String configMapName) {}

  /** The old and the new name of a column, or of a table. */
  @ValidationRule(
      value = "has(self.table) || has(self.from)",
      message = "set from, and for a column also table")
  public record RenameHint(
      @JsonPropertyDescription(
              "The column's table, by its declared name. Without from, the table that is renamed.")
          @Size(min = 1, max = 64)
          @Nullable String table,
      @JsonPropertyDescription("The old name of the column or, without table, of a table.")
          @Size(min = 1, max = 64)
          @Nullable String from,
      @JsonPropertyDescription("The new name.") @Required @Size(min = 1, max = 64) String to) {}

  @Override
  public List<String> change() {
    return List.of(keyspace, requireNonNullElse(sql, ""), strategy.name());
  }

  @Override
  public List<String> keyspaces() {
    return List.of(keyspace);
  }

  @Override
  public boolean declares() {
    return sql == null;
  }

  @Override
  public boolean listsVersions() {
    return versionsFrom != null;
  }

  @Override
  public boolean reverts() {
    return revert;
  }
}
