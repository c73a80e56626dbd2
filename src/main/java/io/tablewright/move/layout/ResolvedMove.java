package io.tablewright.move.layout;

import io.tablewright.move.Mode;
import io.tablewright.move.fence.Fence;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.sharding.Topology;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A move with its names resolved for one direction.
 *
 * @param destination the target keyspace's name, which a fence tells the writers that it refuses
 * @param undone for a revert, what each database that gets its tables back remembers of the move;
 *     null until {@code Homecoming} has read that
 * @param undoneWork for a revert, the ledger's id of the move, and otherwise empty
 */
public record ResolvedMove(
    Topology from,
    Topology to,
    MoveSelection cargo,
    Mode mode,
    String destination,
    @Nullable MoveJournal undone,
    String undoneWork) {
  public boolean reverts() {
    return undone != null;
  }

  /** Whether the table of the source is taken. */
  public boolean takes(String table, UnaryOperator<String> fold) {
    return undone == null
        ? cargo.takes(table, fold)
        : undone.leaving().names().containsValue(table);
  }

  /** Its name on the target, once the move is complete. */
  public String arrivesAs(String table, UnaryOperator<String> fold) {
    return undone == null
        ? MoveSelection.find(cargo.renames(), table, fold).orElse(table)
        : undone.leaving().names().entrySet().stream()
            .filter(name -> name.getValue().equals(table))
            .findFirst()
            .orElseThrow()
            .getKey();
  }

  /**
   * Its name there meanwhile. Tables that triggers keep fenced can have their names back at once.
   */
  String waitsAs(String arrivesAs) {
    return undone != null && undone.leaving().fencing() == Fence.Kind.RENAME
        ? TableName.unqualified(arrivesAs).own(undoneWork, "old").table()
        : arrivesAs;
  }
}
