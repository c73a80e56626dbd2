package io.tablewright.migration.copy;

import static java.util.Objects.requireNonNull;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.DataSteps;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.migration.rows.LiveRows;
import io.tablewright.migration.rows.RestoredRows;
import io.tablewright.migration.rows.RowSource;
import io.tablewright.migration.rows.StepRows;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.catalog.TableCache;
import io.tablewright.transfer.rows.TargetTable;
import io.tablewright.transfer.rows.TransferSide;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Builds the column mapping and the transfer of each table that one shard's journal copies, from
 * the journal and the definitions on the server.
 */
public final class TableCopies {
  /** One copied table: its entry in the journal, and the objects that were built from the entry. */
  public record TableCopy(
      MigrationJournal.Copy entry,
      ColumnMapping mapping,
      ShadowForeignKeys foreignKeys,
      ShadowTransfer transfer) {}

  private final OwnedDatabase database;
  private final MigrationJournal journal;
  private final TableCache relatedTables;
  private final List<TableCopy> all = new ArrayList<>();

  /** By the shadow table's staged name, which is its name just before the swap's RENAME. */
  private final Map<TableName, ColumnMapping> mappings = new HashMap<>();

  public TableCopies(
      OwnedDatabase database, Session session, MigrationJournal journal, String shard) {
    this.database = database;
    this.journal = journal;
    relatedTables = new TableCache(database);
    Catalog catalog = new Catalog(session);
    for (MigrationJournal.Copy copy : journal.copies()) {
      mappings.put(
          stagedName(copy),
          new ColumnMapping(
              catalog.table(copy.from()).withRowIndex(copy.rowIndex()),
              catalog.table(copy.shadow()),
              copy.lineage(),
              copy.conversionSettings(database.server()),
              copy.direction()));
    }
    for (MigrationJournal.Copy copy : journal.copies()) {
      ColumnMapping mapping = requireNonNull(mappings.get(stagedName(copy)));
      ShadowForeignKeys foreignKeys =
          new ShadowForeignKeys(
              mapping,
              journal.swap().newKeys().stream()
                  .filter(key -> key.child().equals(stagedName(copy)))
                  .toList(),
              this,
              Optional.ofNullable(copy.reverted())
                  .map(MigrationJournal.Copy::data)
                  .filter(DataSteps::deletes)
                  .isPresent());
      all.add(
          new TableCopy(
              copy,
              mapping,
              foreignKeys,
              new ShadowTransfer(
                  database,
                  shard,
                  mapping,
                  live -> rowSource(session, copy, mapping, live),
                  foreignKeys.rules())));
    }
  }

  private RowSource rowSource(
      Session session, MigrationJournal.Copy copy, ColumnMapping mapping, TransferSide live) {
    DataSteps data = copy.data();
    if (data != null) {
      return new StepRows(session, database.server(), mapping, data, live);
    }
    MigrationJournal.Copy reverted = copy.reverted();
    if (reverted == null) {
      return new LiveRows(mapping, live);
    }
    DataSteps undone = requireNonNull(reverted.data());
    MigrationNames names =
        new MigrationNames(database.name(), database.ledger().work().originalId().id());
    ColumnMapping original =
        new ColumnMapping(
            new Catalog(session).table(names.retained(reverted.from())),
            mapping.source(),
            reverted.lineage(),
            undone.settings(database.server()),
            ColumnMapping.Direction.FORWARD);
    return new RestoredRows(
        session,
        database.server(),
        mapping,
        live,
        original,
        undone,
        ShadowTable.ofCompleted(original, names.keyMap(reverted.from())).oldKeyLookup());
  }

  private static TableName stagedName(MigrationJournal.Copy copy) {
    return copy.shadow().in(copy.to().database());
  }

  public MigrationJournal journal() {
    return journal;
  }

  public List<TableCopy> all() {
    return all;
  }

  public TableCopy of(TableName from) {
    return all.stream()
        .filter(table -> table.entry().from().equals(from))
        .findFirst()
        .orElseThrow();
  }

  /** Definitions of the tables that foreign keys lead to, which are watched in the binlog. */
  public TableCache relatedTables() {
    return relatedTables;
  }

  /**
   * The column mapping of the table with this staged name, or empty if that table is not copied.
   */
  Optional<ColumnMapping> mapping(TableName stagedName) {
    return Optional.ofNullable(mappings.get(stagedName));
  }

  /** The table that holds the rows, until the swap, for the table with this staged name. */
  TableName currentName(TableName stagedName) {
    return mapping(stagedName)
        .map(mapping -> mapping.source().name())
        .or(() -> incoming(stagedName).map(SwapPlan.IncomingTable::currentName))
        .orElse(stagedName);
  }

  public TableName finalName(TableName stagedName) {
    return incoming(stagedName).map(SwapPlan.IncomingTable::finalName).orElse(stagedName);
  }

  private Optional<SwapPlan.IncomingTable> incoming(TableName stagedName) {
    return journal.swap().incoming().stream()
        .filter(incoming -> incoming.stagedName().equals(stagedName))
        .findFirst();
  }

  /**
   * Describes the shadow table and which of its indexes must exist during the copy. {@code index}
   * is the table's position in the transfer.
   */
  public TargetTable targetTable(TableCopy table, int index) {
    return new TargetTable(
        index,
        database,
        table.entry().shadow(),
        table.entry().shadowDefinition(),
        needed ->
            table.entry().direction() == ColumnMapping.Direction.REFILL
                || needed.name().equals(table.transfer().shadow().index().name())
                || table.foreignKeys().needsIndex(needed));
  }
}
