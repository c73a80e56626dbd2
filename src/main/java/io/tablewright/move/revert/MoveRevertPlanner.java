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
 * What a revert takes from the move that it undoes.
 *
 * @param originalSources that move's sources
 */
public record MoveRevertPlanner(
    List<MoveShard> originalSources, ResolvedMove wished, Controls controls) {
  /** Claims the retained tables, and throws a {@link Problem} if it is too late for them. */
  public ResolvedMove resolve() {
    MoveJournal undone = MoveJournal.EMPTY;
    for (MoveShard home : originalSources) {
      OwnedDatabase database = home.database();
      Ledger ledger = database.ledger().undone();
      undone =
          ledger
              .find()
              .filter(entry -> entry.stage() == Ledger.Stage.COMPLETED)
              .map(entry -> MoveJournal.of(database, ledger.work(), wished.selection(), entry))
              .orElseThrow(
                  () ->
                      Problem.failure(
                          Reason.NotRevertible,
                          "The ledger on %s does not show the move as completed. Nothing was changed."
                              .formatted(database)));
      database
          .ledger()
          .claim(
              undone.sourcePlan().targetNames().keySet().stream()
                  .map(table -> database.table(table).own(wished.revertedWorkId(), "old").table())
                  .toList());
      if (home.stage() == Ledger.Stage.PLANNING
          && ledger.age().compareTo(controls.retention().retain()) >= 0) {
        throw Problem.failure(
            Reason.RetentionEnded,
            "The time in retain has passed, so there is no way back. Nothing was changed. Apply a"
                + " move in the other direction.");
      }
    }
    return new ResolvedMove(
        wished.from(),
        wished.to(),
        wished.selection(),
        wished.mode(),
        wished.targetKeyspace(),
        undone,
        wished.revertedWorkId());
  }

  /** Where the logs of that move's targets stood when the application came to them. */
  public static Map<OwnedDatabase, BinlogPosition> startPositions(List<MoveShard> sources) {
    Map<OwnedDatabase, BinlogPosition> positions = new HashMap<>();
    for (MoveShard source : sources) {
      OwnedDatabase database = source.database();
      database
          .ledger()
          .undone()
          .find()
          .map(
              entry ->
                  CutoverState.of(
                          new LedgerRow(database.name(), database.ledger().work().reversed()),
                          entry)
                      .bookmark())
          .flatMap(bookmark -> bookmark.positionOn(database.server()))
          .ifPresent(position -> positions.put(database, position));
    }
    return positions;
  }

  /**
   * A table that has come since would be left behind, while the application is sent away from it.
   */
  public static void requireNoLaterTable(OwnedDatabase source, ResolvedMove course) {
    MoveJournal move = MoveJournal.ofRevertedMove(source, course.selection());
    source.read(session -> new Catalog(session).tables(source.name())).stream()
        .filter(
            table ->
                course.selection().takes(table, source.server()::fold)
                    && !course.includes(table, source.server()::fold)
                    && !move.preexistingTables().contains(table))
        .findFirst()
        .ifPresent(
            table -> {
              throw Problem.failure(
                  Reason.NotRevertible,
                  "Table %s was created on %s after the move. Nothing was changed. Apply a move in the other direction."
                      .formatted(table, source));
            });
  }

  /** The reference tables that a revert's source served before the move, and so keeps. */
  public static Set<String> tablesKeptBy(OwnedDatabase source, MoveSelection cargo) {
    return MoveJournal.ofRevertedMove(source, cargo).targetTables().stream()
        .filter(arrival -> arrival.ownership() == MoveJournal.RowOwnership.SHARED)
        .map(MoveJournal.TargetTablePlan::finalName)
        .collect(toSet());
  }
}
