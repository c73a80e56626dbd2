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
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes a retained table usable as a revert's shadow table. The swap dropped its named CHECK
 * constraints, whose names the live table may now hold. So it is moved to the scratch database,
 * where it can have them again.
 */
public record RetainedTables(OwnedDatabase database, Session session) {
  private static final Logger LOG = LoggerFactory.getLogger(RetainedTables.class);

  /** Restores the retained table's checks, and returns the name that the table now has. */
  public TableName prepareForRevert(MigrationJournal.OutgoingTable outgoing) {
    if (outgoing.checks().isEmpty()) {
      return outgoing.retained();
    }
    TableName inScratch = outgoing.retained().in(MigrationNames.of(database).scratchDatabase());
    session.execute(
        "CREATE DATABASE IF NOT EXISTS %s; RENAME TABLE %s TO %3$s; ALTER TABLE %3$s %4$s"
            .formatted(
                Sql.name(inScratch.database()),
                outgoing.retained().sql(),
                inScratch.sql(),
                Sql.list(outgoing.checks().values(), check -> "ADD " + check)));
    return inScratch;
  }

  /**
   * Undoes {@link #prepareForRevert}, so that dropping the scratch database loses no retained
   * table.
   */
  public void moveBackFromScratchDatabase() {
    Catalog catalog = new Catalog(session);
    String scratch = MigrationNames.of(database).scratchDatabase();
    for (String name : catalog.tablesStartingWith(scratch, TableName.OWN_PREFIX)) {
      if (MigrationNames.isRetained(name) && !catalog.exists(database.table(name))) {
        LOG.info("Moving retained table {} back from the scratch database", name);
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
