package io.tablewright.move.layout;

import io.tablewright.move.Mode;
import io.tablewright.move.journal.FenceKind;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.sharding.Topology;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A move or its revert, with what is needed to select and name its tables in that direction.
 *
 * @param targetKeyspace the name that a fence's error message gives to refused writers
 * @param revertedJournal for a revert, the original move's journal on its sources; null for a move,
 *     and until {@code MoveRevertPlanner} has read it
 * @param revertedWorkId for a revert, the original move's id in the ledger, and otherwise empty
 * @param otherDatabases each other database that moves in the same cutover, by its name on the
 *     source, with its name on the target
 * @param keyspaceDatabase for a further database, the name of the source Keyspace's own, and
 *     otherwise empty
 */
public record ResolvedMove(
    Topology from,
    Topology to,
    MoveSelection selection,
    Mode mode,
    String targetKeyspace,
    @Nullable MoveJournal revertedJournal,
    String revertedWorkId,
    Map<String, String> otherDatabases,
    String keyspaceDatabase) {
  /** This revert with the journal of the move that it takes back. */
  public ResolvedMove reverting(MoveJournal journal) {
    return new ResolvedMove(
        from,
        to,
        selection,
        mode,
        targetKeyspace,
        journal,
        revertedWorkId,
        otherDatabases,
        keyspaceDatabase);
  }

  /** The part of this move that concerns one database, or one Keyspace's shards. */
  public ResolvedMove part(
      Topology partFrom,
      Topology partTo,
      Map<String, String> others,
      String sourceKeyspaceDatabase) {
    return new ResolvedMove(
        partFrom,
        partTo,
        selection,
        mode,
        targetKeyspace,
        revertedJournal,
        revertedWorkId,
        others,
        sourceKeyspaceDatabase);
  }

  /** Whether this is the move of one of {@code spec.databases}. */
  public boolean isFurther() {
    return !keyspaceDatabase.isEmpty();
  }

  /** Whether this is a revert that {@code MoveRevertPlanner} has resolved. */
  public boolean isRevert() {
    return revertedJournal != null;
  }

  /** Whether the sources go out of service, because all their rows move. */
  public boolean movesWholeDatabases() {
    return mode == Mode.Move && selection.tenant() == null && selection.isEveryTable();
  }

  /**
   * Whether the events stop on the sources and start on the targets. In any other move they would
   * run for rows that have stayed, or once on each of several shards. A revert does as its move
   * did.
   */
  public boolean switchesEvents() {
    return selection.movesPrograms()
        && movesWholeDatabases()
        && (revertedWorkId.isEmpty() ? to : from).shards().size() == 1;
  }

  /**
   * Whether this table of the source is moved. A revert moves exactly the tables that the original
   * did.
   */
  public boolean includes(String table, UnaryOperator<String> fold) {
    return revertedJournal == null
        ? selection.includes(table, fold)
        : revertedJournal.sourcePlan().targetNames().containsValue(table);
  }

  /** A source table's name on the targets after the cutover. */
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
   * A table's name on the targets until the cutover. A revert of a fence by renaming fills the
   * retained table under its retained name. A table that triggers keep fenced can have its final
   * name from the start.
   */
  String nameDuringCopy(String finalName) {
    return revertedJournal != null && revertedJournal.sourcePlan().fenceKind() == FenceKind.RENAME
        ? TableName.unqualified(finalName).internalName(revertedWorkId, "old").table()
        : finalName;
  }
}
