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
 * Only the first source's copy of a reference table is moved, so a row that only another has would
 * be lost.
 */
public record ReferenceTables(List<OwnedDatabase> sources, MoveLayout layout) {
  private static final int MAX_ATTEMPTS = 10;

  /** The application writes the copies one by one, so they get a few looks. */
  public void requireEqual() {
    for (int looks = 1; ; looks++) {
      try (TransferSessions sessions = TransferSessions.pooled()) {
        Optional<String> table = firstUnequalTable(sessions);
        if (table.isEmpty()) {
          return;
        }
        if (looks == MAX_ATTEMPTS) {
          throw Problem.stall(
              Reason.ReferenceTablesDiffer,
              "The source shards hold different rows in the reference table %s. Make their copies equal."
                  .formatted(table.get()));
        }
      }
      Waits.sleep(Duration.ofMillis(100));
    }
  }

  public Optional<String> firstUnequalTable(TransferSessions sessions) {
    return layout.movedTables().stream()
        .filter(item -> sources.size() > 1 && item.placement().reference())
        .filter(
            item ->
                sources.stream()
                        .map(source -> digest(source, item.definition(), sessions))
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
