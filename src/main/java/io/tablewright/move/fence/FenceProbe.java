package io.tablewright.move.fence;

import io.tablewright.common.Json;
import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.WorkId;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.schema.catalog.Catalog;
import java.util.Set;

/**
 * Looks whether a completed move's fence is still up, without owning the work or writing anything.
 */
public final class FenceProbe {
  private FenceProbe() {}

  /** False once the rows have returned, or if the move never took rows from this database. */
  public static boolean isUp(Endpoint source, WorkId move) {
    try (LedgerReader ledger = LedgerReader.open(source)) {
      // The journal is not validated, because its names are only compared and reach no statement.
      MoveJournal.SourcePlan plan =
          ledger
              .completed(move)
              .map(entry -> Json.read(entry.journal(), MoveJournal.class).sourcePlan())
              .orElse(MoveJournal.SourcePlan.NOTHING);
      if (!plan.tenantRows().isEmpty()) {
        return new FenceTable(ledger.database())
            .read(ledger.session()).stream()
                .anyMatch(fence -> fence.work().equals(move.id()) && fence.up());
      }
      return !Set.copyOf(new Catalog(ledger.session()).tablesStartingWith(ledger.database(), ""))
          .containsAll(plan.targetNames().keySet());
    }
  }
}
