package io.tablewright.move.revert;

import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.journal.CutoverState;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.transfer.control.Controls;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Plans a revert from what the original move left in the ledgers.
 *
 * @param originalSources the original move's sources, which are the revert's targets
 * @param requested the revert, still without the original move's journal
 */
public record MoveRevertPlanner(
    List<MoveShard> originalSources, ResolvedMove requested, Controls controls) {
  /**
   * Reads the original move's journal and claims its retained tables. Throws a {@link Problem} if
   * that move is not complete, or if its retention ended before the revert began.
   */
  public ResolvedMove resolve() {
    MoveJournal revertedJournal = MoveJournal.EMPTY;
    for (MoveShard originalSource : originalSources) {
      OwnedDatabase database = originalSource.database();
      Ledger ledger = database.ledger().ofOriginal();
      revertedJournal =
          ledger
              .find()
              .filter(entry -> entry.stage() == Ledger.Stage.COMPLETED)
              .map(entry -> MoveJournal.of(database, ledger.work(), requested.selection(), entry))
              .orElseThrow(
                  () ->
                      Problem.failure(
                              Reason.NotRevertible,
                              "The ledger on %s does not show the move as completed."
                                  .formatted(database))
                          .nothingChanged());
      database
          .ledger()
          .claim(
              revertedJournal.sourcePlan().targetNames().keySet().stream()
                  .map(
                      table ->
                          database
                              .table(table)
                              .internalName(requested.revertedWorkId(), "old")
                              .table())
                  .toList());
      if (originalSource.stage() == Ledger.Stage.PLANNING
          && ledger.age().compareTo(controls.retention().retain()) >= 0) {
        throw Problem.failure(
                Reason.RetentionEnded,
                "The time in retain has passed, so the move can no longer be reverted.")
            .nothingChanged()
            .withRemedy("Apply a new move in the other direction.");
      }
    }
    return requested.reverting(revertedJournal);
  }

  /**
   * The binlog positions from which a revert streams: where each of its sources (the original
   * move's targets) stood before the application's first write. A source whose position is no
   * longer valid is left out.
   */
  public static Map<OwnedDatabase, BinlogPosition> startPositions(List<MoveShard> sources) {
    Map<OwnedDatabase, BinlogPosition> positions = new HashMap<>();
    for (MoveShard source : sources) {
      OwnedDatabase database = source.database();
      database
          .ledger()
          .ofOriginal()
          .find()
          .map(
              entry ->
                  CutoverState.of(
                          new LedgerRow(database.name(), database.ledger().work().originalId()),
                          entry)
                      .bookmark())
          .flatMap(bookmark -> bookmark.positionOn(database.server()))
          .ifPresent(position -> positions.put(database, position));
    }
    return positions;
  }

  /**
   * Throws if a selected table was created on the revert's source after the move. The revert would
   * leave that table behind, and route the application away from it.
   */
  public static void requireNoLaterTable(OwnedDatabase source, ResolvedMove move) {
    MoveJournal original = MoveJournal.ofRevertedMove(source, move.selection());
    source.read(session -> new Catalog(session).tables(source.name())).stream()
        .filter(
            table ->
                move.selection().includes(table, source.server()::fold)
                    && !move.includes(table, source.server()::fold)
                    && !original.preexistingTables().contains(table))
        .findFirst()
        .ifPresent(
            table -> {
              throw Problem.failure(
                      Reason.NotRevertible,
                      "Table %s was created on %s after the move.".formatted(table, source))
                  .nothingChanged()
                  .withRemedy("Apply a new move in the other direction.");
            });
  }

  /**
   * The reference tables that a revert's source had in service before the original move. The revert
   * does not fence them.
   */
  public static Set<String> tablesKeptBy(OwnedDatabase source, MoveSelection selection) {
    return MoveJournal.ofRevertedMove(source, selection).targetTables().stream()
        .filter(tablePlan -> tablePlan.ownership() == MoveJournal.RowOwnership.SHARED)
        .map(MoveJournal.TargetTablePlan::finalName)
        .collect(toSet());
  }
}
