package io.tablewright.move.layout;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.ComparedValue;
import io.tablewright.transfer.rows.RowComparison;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.rows.TransferSide;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * Checks that all sources hold the same rows in each reference table. Only the first source's copy
 * is moved, so a row that only another source has would be lost.
 */
public record ReferenceTables(List<OwnedDatabase> sources, MoveLayout layout) {
  private static final int MAX_ATTEMPTS = 10;

  /**
   * Stalls the move if the copies differ. The application writes the copies one after another, so
   * they are compared several times before a difference counts.
   */
  public void requireEqual() {
    for (int attempt = 1; ; attempt++) {
      try (TransferSessions sessions = TransferSessions.pooled()) {
        Optional<String> table = firstUnequalTable(sessions);
        if (table.isEmpty()) {
          return;
        }
        if (attempt == MAX_ATTEMPTS) {
          throw Problem.needsAction(
                  Reason.ReferenceTablesDiffer,
                  "The source shards hold different rows in the reference table %s."
                      .formatted(table.get()))
              .withRemedy("Make their copies equal.");
        }
      }
      Waits.sleep(Duration.ofMillis(100));
    }
  }

  /** Compares the copies once, and returns the first table in which they differ. */
  public Optional<String> firstUnequalTable(TransferSessions sessions) {
    return layout.movedTables().stream()
        .filter(movedTable -> sources.size() > 1 && movedTable.placement().reference())
        .filter(
            movedTable ->
                sources.stream()
                        .map(source -> digest(source, movedTable.definition(), sessions))
                        .distinct()
                        .count()
                    > 1)
        .map(MoveLayout.MovedTable::name)
        .findFirst();
  }

  private static String digest(OwnedDatabase source, Table table, TransferSessions sessions) {
    Index key = table.requireKey();
    return RowComparison.fingerprint(
        TransferSide.of(
            source.table(table.name().table()).sql(),
            key,
            KeyShape.of(key),
            table.columns().stream().map(ComparedValue::of).toList()),
        sessions.source(source));
  }
}
