package io.tablewright.migration.copy;

import static java.util.Objects.requireNonNull;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.catalog.TableCache;
import io.tablewright.transfer.rows.TargetTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The copies of one shard's journal, read from the server and ready for the engine. */
public final class TableCopies {
  /** One table and its shadow. */
  public record TableCopy(
      MigrationJournal.Copy entry,
      ColumnMapping mapping,
      ShadowForeignKeys foreignKeys,
      ShadowTransfer transfer) {}

  private final OwnedDatabase database;
  private final MigrationJournal journal;
  private final TableCache relatedTables;
  private final List<TableCopy> all = new ArrayList<>();

  /** By the names that the shadows have in the swap. */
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
              catalog.table(copy.from()),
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
              this);
      all.add(
          new TableCopy(
              copy,
              mapping,
              foreignKeys,
              new ShadowTransfer(
                  database,
                  shard,
                  mapping,
                  Stream.concat(mapping.rules().stream(), foreignKeys.rules().stream()).toList())));
    }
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

  /** The tables that are only watched. */
  public TableCache relatedTables() {
    return relatedTables;
  }

  /** How the table that has this name in the swap is being copied, if it is. */
  Optional<ColumnMapping> mapping(TableName stagedName) {
    return Optional.ofNullable(mappings.get(stagedName));
  }

  /** Where that table's rows are now. */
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

  /** {@code index} is the copy's place among the tables of the transfer. */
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
