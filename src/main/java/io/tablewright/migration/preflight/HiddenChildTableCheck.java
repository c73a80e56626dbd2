package io.tablewright.migration.preflight;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import java.util.List;

/**
 * Refuses to swap out a table that has a child table which the account cannot see. The foreign key
 * of that child could not be moved, and would follow the old table to its retained name. InnoDB
 * lists all foreign keys to an account with PROCESS. Without that privilege the check is skipped.
 */
final class HiddenChildTableCheck {
  private HiddenChildTableCheck() {}

  static void require(Session session, TableName table) {
    List<String> children;
    try {
      children =
          session.query(
              "SELECT FOR_NAME FROM information_schema.INNODB_FOREIGN WHERE REF_NAME = "
                  + Sql.text(table.database() + "/" + table.table()),
              row -> row.text(0));
    } catch (SqlError e) {
      if (e.isDenied()) {
        return;
      }
      throw e;
    }
    for (String child : children) {
      String[] parts = child.split("/", 2);
      if (!parts[0].equals(table.database())
          && !new Catalog(session).exists(new TableName(parts[0], parts[1]))) {
        throw Problem.waiting(
                Reason.MissingPrivilege,
                "%s.%s has a foreign key to %s, which must be moved to the new table."
                    .formatted(parts[0], parts[1], table))
            .withRemedy("Give the account the same privileges on that database.");
      }
    }
  }
}
