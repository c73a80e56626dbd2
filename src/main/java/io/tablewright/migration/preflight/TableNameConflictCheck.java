package io.tablewright.migration.preflight;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.catalog.Catalog;
import java.util.HashSet;
import java.util.Set;

/**
 * Stalls the work if someone has created a table or view under a name that the swap's RENAME needs.
 */
final class TableNameConflictCheck {
  private TableNameConflictCheck() {}

  /** {@code vacated} holds the table and view names that the swap itself frees. */
  static void require(OwnedDatabase database, Session session, SwapPlan swap, Set<String> vacated) {
    Catalog catalog = new Catalog(session);
    Set<String> inUse = new HashSet<>(catalog.tables(database.name()));
    inUse.addAll(catalog.views(database.name()));
    for (SwapPlan.IncomingTable incoming : swap.incoming()) {
      String name = incoming.finalName().table();
      if (inUse.contains(name) && !vacated.contains(name)) {
        throw Problem.needsAction(
                Reason.DefinitionChanged,
                "Someone else created %s, whose name this migration needs."
                    .formatted(incoming.finalName()))
            .withRemedy("Remove it to go on, or cancel the work.");
      }
    }
  }
}
