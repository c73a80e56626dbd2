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
 * @param targetKeyspace the target keyspace's name, which a fence tells the writers that it refuses
 * @param revertedJournal for a revert, what each database that gets its tables back remembers of
 *     the move; null until {@code Homecoming} has read that
 * @param revertedWorkId for a revert, the ledger's id of the move, and otherwise empty
 */
public record ResolvedMove(
    Topology from,
    Topology to,
    MoveSelection selection,
    Mode mode,
    String targetKeyspace,
    @Nullable MoveJournal revertedJournal,
    String revertedWorkId) {
  public boolean isRevert() {
    return revertedJournal != null;
  }

  /** Whether the table of the source is taken. */
  public boolean includes(String table, UnaryOperator<String> fold) {
    return revertedJournal == null
        ? selection.takes(table, fold)
        : revertedJournal.sourcePlan().targetNames().containsValue(table);
  }

  /** Its name on the target, once the move is complete. */
  public String finalName(String table, UnaryOperator<String> fold) {
    return revertedJournal == null
        ? MoveSelection.find(selection.renames(), table, fold).orElse(table)
        : revertedJournal.sourcePlan().targetNames().entrySet().stream()
            .filter(name -> name.getValue().equals(table))
            .findFirst()
            .orElseThrow()
            .getKey();
  }

  /**
   * Its name there meanwhile. Tables that triggers keep fenced can have their names back at once.
   */
  String nameDuringCopy(String arrivesAs) {
    return revertedJournal != null && revertedJournal.sourcePlan().fenceKind() == Fence.Kind.RENAME
        ? TableName.unqualified(arrivesAs).own(revertedWorkId, "old").table()
        : arrivesAs;
  }
}
