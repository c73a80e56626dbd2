package io.tablewright.move.layout;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Pauses;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.Comparison;
import io.tablewright.transfer.rows.Sessions;
import io.tablewright.transfer.rows.Side;
import io.tablewright.transfer.rows.Value;

import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * Only the first source's copy of a reference table is moved, so a row that only another has would
 * be lost.
 */
public record ReferenceTables(List<OwnedDatabase> sources, Layout layout) {
  private static final int LOOKS = 10;

  /** The application writes the copies one by one, so they get a few looks. */
  public void requireEqual() {
    for (int looks = 1; ; looks++) {
      try (Sessions sessions = Sessions.pooled()) {
        Optional<String> table = unequal(sessions);
        if (table.isEmpty()) {
          return;
        }
        if (looks == LOOKS) {
          throw Problem.stall(
              Reason.ReferenceTablesDiffer,
              "The source shards hold different rows in the reference table %s. Make their copies equal."
                  .formatted(table.get()));
        }
      }
      Pauses.sleep(Duration.ofMillis(100));
    }
  }

  public Optional<String> unequal(Sessions sessions) {
    return layout.items().stream()
        .filter(item -> sources.size() > 1 && item.placement().reference())
        .filter(
            item ->
                sources.stream()
                        .map(source -> digest(source, item.table(), sessions))
                        .distinct()
                        .count()
                    > 1)
        .map(Layout.Item::name)
        .findFirst();
  }

  private static String digest(OwnedDatabase source, Table table, Sessions sessions) {
    Index key = table.requireKey();
    return Comparison.fingerprint(
        Side.of(
            source.table(table.name().table()).sql(),
            key,
            KeyShape.of(key),
            table.columns().stream().map(Value::of).toList()),
        sessions.source(source));
  }
}
