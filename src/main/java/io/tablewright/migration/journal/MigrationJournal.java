package io.tablewright.migration.journal;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.migration.columns.ColumnLineage;
import io.tablewright.migration.columns.ColumnMapping;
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
 * What the ledger keeps of a planned migration on one shard: enough to finish it, to undo it and to
 * revert it without its statements.
 *
 * @param parents the definitions of the tables that a new foreign key will refer to
 * @param streamStart for a revert, where the log stood when its retained tables were put away
 * @param cutoverAttempted whether a cutover has ever been about to begin
 * @param declared for a declarative schema, the definitions that should hold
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
   * @param shadow where the copy is until the swap
   * @param strict whether the plan counts on values that do not fit being refused
   */
  public record Copy(
      @JsonProperty("from") TableName from,
      @JsonProperty("to") TableName to,
      @JsonProperty("shadow") TableName shadow,
      @JsonProperty("shadowDefinition") List<String> shadowDefinition,
      @JsonProperty("lineage") ColumnLineage lineage,
      @JsonProperty("direction") ColumnMapping.Direction direction,
      @JsonProperty("strict") boolean strict) {
    /** A server that has turned lax since the plan must not cut what nobody agreed to lose. */
    public ServerInfo conversionSettings(ServerInfo server) {
      return strict && !server.sqlMode().isStrict() ? server.strict() : server;
    }
  }

  /**
   * A table that is put away, because it is dropped or replaced.
   *
   * @param checks those whose names it must give up
   */
  public record OutgoingTable(
      @JsonProperty("table") TableName table,
      @JsonProperty("retained") TableName retained,
      @JsonProperty("definition") List<String> definition,
      @JsonProperty("triggers") List<Trigger> triggers,
      @JsonProperty("checks") Map<String, String> checks) {}

  /** The lines of a table or a view, or none if there is none. */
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
   * The way back.
   *
   * @param obstacle why there is none, or empty
   * @param onlyForLackOfRetention whether that is only because nothing was to be retained
   */
  public record RevertPlan(
      @JsonProperty("statements") List<String> statements,
      @JsonProperty("obstacle") String obstacle,
      @JsonProperty("byChoice") boolean onlyForLackOfRetention) {
    public boolean canRevert() {
      return obstacle.isEmpty();
    }
  }

  /** {@code exclusive} says that no other table should exist. */
  public record Declared(
      @JsonProperty("definitions") List<Definition> definitions,
      @JsonProperty("exclusive") boolean exclusive) {}

  /**
   * What the swap left.
   *
   * @param bookmark null if the reply to the swap was lost
   * @param retained the tables to keep for a revert
   */
  public record Outcome(
      @JsonProperty("definitions") List<Definition> definitions,
      @JsonProperty("bookmark") @Nullable BinlogBookmark bookmark,
      @JsonProperty("retained") List<String> retained) {}

  /** Only parses it. Nothing of it may be run before {@code JournalValidator} has checked it. */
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
