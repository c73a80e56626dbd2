package io.tablewright.migration.revert;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.InPlaceDdl;
import io.tablewright.schema.model.Table;

/**
 * Lends a retained table to a revert. It gave up its named checks for the sake of its successor, so
 * it gets them back in the scratch database.
 */
public record RetainedTables(OwnedDatabase database, Session session) {
  /** Returns where the table now waits, with its whole definition. */
  public TableName prepareForRevert(MigrationJournal.OutgoingTable departure) {
    if (departure.checks().isEmpty()) {
      return departure.retained();
    }
    TableName waiting = departure.retained().in(MigrationNames.of(database).scratchDatabase());
    session.execute(
        "CREATE DATABASE IF NOT EXISTS %s; RENAME TABLE %s TO %3$s; ALTER TABLE %3$s %4$s"
            .formatted(
                Sql.name(waiting.database()),
                departure.retained().sql(),
                waiting.sql(),
                Sql.list(departure.checks().values(), check -> "ADD " + check)));
    return waiting;
  }

  /** Returns any such table, before the scratch database is dropped. */
  public void moveBackFromScratchDatabase() {
    Catalog catalog = new Catalog(session);
    String scratch = MigrationNames.of(database).scratchDatabase();
    for (String name : catalog.tablesStartingWith(scratch, TableName.OWN_PREFIX)) {
      if (MigrationNames.isRetained(name) && !catalog.exists(database.table(name))) {
        Table table = catalog.table(new TableName(scratch, name));
        if (!table.namedChecks().isEmpty()) {
          session.execute(InPlaceDdl.dropChecks(table.name(), table.namedChecks().keySet()));
        }
        session.execute(
            "RENAME TABLE %s TO %s".formatted(table.name().sql(), database.table(name).sql()));
      }
    }
  }
}
