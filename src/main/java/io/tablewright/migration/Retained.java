package io.tablewright.migration;

import io.tablewright.mysql.OwnedDatabase;
import io.tablewright.mysql.Session;
import io.tablewright.mysql.Sql;
import io.tablewright.mysql.TableName;
import io.tablewright.schema.Catalog;
import io.tablewright.schema.InPlace;
import io.tablewright.schema.Table;

/**
 * Lends a retained table to a revert. It gave up its named checks for the sake of its successor, so
 * it gets them back in the scratch database.
 */
record Retained(OwnedDatabase database, Session session) {
  /** Returns where the table now waits, with its whole definition. */
  TableName reopen(Journal.Departure departure) {
    if (departure.checks().isEmpty()) {
      return departure.retained();
    }
    TableName waiting = departure.retained().in(Names.of(database).scratchDatabase());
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
  void rescue() {
    Catalog catalog = new Catalog(session);
    String scratch = Names.of(database).scratchDatabase();
    for (String name : catalog.tablesStartingWith(scratch, TableName.OWN_PREFIX)) {
      if (Names.isRetained(name) && !catalog.exists(database.table(name))) {
        Table table = catalog.table(new TableName(scratch, name));
        if (!table.namedChecks().isEmpty()) {
          session.execute(InPlace.dropChecks(table.name(), table.namedChecks().keySet()));
        }
        session.execute(
            "RENAME TABLE %s TO %s".formatted(table.name().sql(), database.table(name).sql()));
      }
    }
  }
}
