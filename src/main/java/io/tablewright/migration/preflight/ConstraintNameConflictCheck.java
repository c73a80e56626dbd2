package io.tablewright.migration.preflight;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.catalog.Catalog;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Refuses a new foreign key or CHECK constraint whose name another table already uses. Constraint
 * names are unique in a database, and the dry run cannot notice the conflict in its scratch
 * database.
 */
final class ConstraintNameConflictCheck {
  private ConstraintNameConflictCheck() {}

  /** A constraint's type, as information_schema spells it, with its name and its table. */
  private record Constraint(String type, String name, String table) {
    boolean conflictsWith(Constraint other) {
      return type.equalsIgnoreCase(other.type) && name.equalsIgnoreCase(other.name);
    }
  }

  /** {@code vacated} holds the names of the tables whose constraints the swap takes away. */
  static void require(OwnedDatabase database, Session session, SwapPlan swap, Set<String> vacated) {
    List<Constraint> added = addedBy(swap, new Catalog(session));
    if (added.isEmpty()) {
      return;
    }
    List<Constraint> existing =
        session.query(
            "SELECT CONSTRAINT_TYPE, CONSTRAINT_NAME, TABLE_NAME FROM"
                + " information_schema.TABLE_CONSTRAINTS WHERE TABLE_SCHEMA = "
                + Sql.text(database.name()),
            row -> new Constraint(row.text(0), row.text(1), row.text(2)));
    for (Constraint taken : existing) {
      if (!vacated.contains(taken.table()) && added.stream().anyMatch(taken::conflictsWith)) {
        throw Problem.failure(
                Reason.InvalidSql,
                "Table %s already has a constraint named %s."
                    .formatted(taken.table(), taken.name()))
            .nothingChanged()
            .withRemedy("Choose another name.");
      }
    }
  }

  private static List<Constraint> addedBy(SwapPlan swap, Catalog catalog) {
    List<Constraint> added = new ArrayList<>();
    for (SwapPlan.IncomingTable incoming : swap.incoming()) {
      String table = incoming.finalName().table();
      swap.newKeys().stream()
          .filter(key -> !incoming.live() && key.child().equals(incoming.stagedName()))
          .forEach(key -> added.add(new Constraint("FOREIGN KEY", key.name(), table)));
      // Only a table that waits in the scratch database brings named checks along.
      if (!incoming.currentName().equals(incoming.stagedName())) {
        catalog
            .table(incoming.currentName())
            .namedChecks()
            .keySet()
            .forEach(name -> added.add(new Constraint("CHECK", name, table)));
      }
    }
    return added;
  }
}
