package io.tablewright.migration.preflight;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import java.util.Set;

/**
 * Requires the usual privileges on each other database that holds a table which the migration must
 * read or guard, such as the child of a foreign key.
 */
final class OtherDatabaseGrantsCheck {
  private OtherDatabaseGrantsCheck() {}

  static void require(OwnedDatabase database, Session session, Set<TableName> tables) {
    tables.stream()
        .map(TableName::database)
        .distinct()
        .filter(name -> !name.equals(database.name()))
        .forEach(name -> Grants.read(session).require(database.endpoint(), name));
  }
}
