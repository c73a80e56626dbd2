package io.tablewright.migration.journal;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.migration.columns.ColumnLineage;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.DataSteps;
import io.tablewright.mysql.connection.BinlogBookmark;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Trigger;
import io.tablewright.transfer.plan.Plan;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The plan of a migration on one shard, as the ledger stores it: enough to finish, cancel or revert
 * the migration without its statements. The JSON names are a stored format and must not change.
 *
 * @param parents the definitions of the tables that a new foreign key will refer to
 * @param streamStart for a revert, the binlog position of the original migration's swap
 * @param declared for a declared schema, the definitions that the database should have
 * @param cutoverAttempted whether a cutover attempt has ever been prepared
 * @param outcome null until the migration has completed
 */
public record MigrationJournal(
    @JsonProperty("copies") List<Copy> copies,
    @JsonProperty("swap") SwapPlan swap,
    @JsonProperty("parents") List<Definition> parents,
    @JsonProperty("plan") Plan plan,
    @JsonProperty("undo") RevertPlan revertPlan,
    @JsonProperty("since") @Nullable BinlogBookmark streamStart,
    @JsonProperty("declared") @Nullable Declared declared,
    @JsonProperty("released") boolean cutoverAttempted,
    @JsonProperty("outcome") @Nullable Outcome outcome) {
  /**
   * A table that is replaced by a copy.
   *
   * @param shadow the shadow table's name until the swap
   * @param strict whether the plan relies on MySQL rejecting values that do not fit
   * @param rowIndex for a table that is not copied by a key, see {@code Table#withRowIndex}
   * @param data the data statements that run in the copy
   * @param reverted in a revert, the copy with data statements that this copy undoes
   */
  public record Copy(
      @JsonProperty("from") TableName from,
      @JsonProperty("to") TableName to,
      @JsonProperty("shadow") TableName shadow,
      @JsonProperty("shadowDefinition") List<String> shadowDefinition,
      @JsonProperty("lineage") ColumnLineage lineage,
      @JsonProperty("direction") ColumnMapping.Direction direction,
      @JsonProperty("strict") boolean strict,
      @JsonProperty("rowIndex") @JsonInclude(JsonInclude.Include.NON_NULL)
          @Nullable String rowIndex,
      @JsonProperty("data") @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable DataSteps data,
      @JsonProperty("reverted") @JsonInclude(JsonInclude.Include.NON_NULL)
          @Nullable Copy reverted) {
    /**
     * The server settings to convert values under. Stays strict if the server's SQL mode has been
     * relaxed since the plan, so that no value is truncated without approval.
     */
    public ServerInfo conversionSettings(ServerInfo server) {
      return strict && !server.sqlMode().isStrict() ? server.strict() : server;
    }
  }

  /**
   * A live table that the swap renames to its retained name, because it is dropped or replaced.
   *
   * @param checks its named CHECK constraints, which the swap drops to free their names
   */
  public record OutgoingTable(
      @JsonProperty("table") TableName table,
      @JsonProperty("retained") TableName retained,
      @JsonProperty("definition") List<String> definition,
      @JsonProperty("triggers") List<Trigger> triggers,
      @JsonProperty("checks") Map<String, String> checks) {}

  /** The definition of a table or view as lines. No lines means that it does not exist. */
  public record Definition(
      @JsonProperty("table") TableName table, @JsonProperty("lines") List<String> lines) {
    /** Reads everything about a table or view that must be unchanged for a revert to be safe. */
    public static Definition read(Session session, TableName name) {
      Catalog catalog = new Catalog(session);
      return new Definition(
          name, catalog.isView(name) ? List.of(catalog.viewText(name)) : catalog.definition(name));
    }
  }

  /**
   * How to revert the migration.
   *
   * @param obstacle why it cannot be reverted, as a clause for messages, or empty if it can
   * @param onlyForLackOfRetention whether the only obstacle is that {@code retain} was zero
   */
  public record RevertPlan(
      @JsonProperty("statements") List<String> statements,
      @JsonProperty("obstacle") String obstacle,
      @JsonProperty("byChoice") boolean onlyForLackOfRetention) {
    public boolean canRevert() {
      return obstacle.isEmpty();
    }
  }

  /**
   * The definitions of a declared schema. {@code exclusive} means that no other table should exist.
   * {@code programs} has a digest for each declared stored program, and is null unless those are
   * managed.
   */
  public record Declared(
      @JsonProperty("definitions") List<Definition> definitions,
      @JsonProperty("exclusive") boolean prune,
      @JsonProperty("programs") @JsonInclude(JsonInclude.Include.NON_NULL)
          @Nullable Map<String, String> programs) {}

  /**
   * The state that the swap left.
   *
   * @param definitions those of the changed tables and views, which a revert expects to find
   * @param bookmark the swap's binlog position, or null if the reply to the swap was lost
   * @param retained the tables to keep for a revert
   */
  public record Outcome(
      @JsonProperty("definitions") List<Definition> definitions,
      @JsonProperty("bookmark") @Nullable BinlogBookmark bookmark,
      @JsonProperty("retained") List<String> retained) {}

  /**
   * Parses a stored journal. No part of it may run before {@code JournalValidator} has checked it.
   */
  public static MigrationJournal parse(LedgerRow row, Ledger.Entry entry) {
    return row.parse("journal", entry.journal(), MigrationJournal.class);
  }

  public MigrationJournal withPlan(Plan newPlan) {
    return new MigrationJournal(
        copies,
        swap,
        parents,
        newPlan,
        revertPlan,
        streamStart,
        declared,
        cutoverAttempted,
        outcome);
  }

  public MigrationJournal withDeclared(@Nullable Declared definitions) {
    return new MigrationJournal(
        copies,
        swap,
        parents,
        plan,
        revertPlan,
        streamStart,
        definitions,
        cutoverAttempted,
        outcome);
  }

  public MigrationJournal withOutcome(Outcome end) {
    return new MigrationJournal(
        copies, swap, parents, plan, revertPlan, streamStart, declared, cutoverAttempted, end);
  }

  public MigrationJournal withCutoverAttempted() {
    return new MigrationJournal(
        copies, swap, parents, plan, revertPlan, streamStart, declared, true, outcome);
  }

  public boolean changesNothing() {
    return plan.steps().isEmpty();
  }
}
