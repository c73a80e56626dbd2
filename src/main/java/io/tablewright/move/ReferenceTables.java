package io.tablewright.move;

import io.tablewright.mysql.OwnedDatabase;
import io.tablewright.mysql.Problem;
import io.tablewright.mysql.Reason;
import io.tablewright.schema.Index;
import io.tablewright.schema.KeyShape;
import io.tablewright.schema.Table;
import io.tablewright.transfer.Pauses;
import io.tablewright.transfer.Sessions;
import io.tablewright.transfer.Side;
import io.tablewright.transfer.Value;
import io.tablewright.transfer.verify.Comparison;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * Only the first source's copy of a reference table is moved, so a row that only another has would
 * be lost.
 */
record ReferenceTables(List<OwnedDatabase> sources, Layout layout) {
  private static final int LOOKS = 10;

  /** The application writes the copies one by one, so they get a few looks. */
  void requireEqual() {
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

  Optional<String> unequal(Sessions sessions) {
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
