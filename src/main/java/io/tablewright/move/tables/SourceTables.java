package io.tablewright.move.tables;

import static java.util.stream.Collectors.toMap;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.Mode;
import io.tablewright.move.fence.Fence;
import io.tablewright.move.fence.FenceTriggers;
import io.tablewright.move.journal.FenceKind;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.layout.RowFilter;
import io.tablewright.move.request.Tenant;
import io.tablewright.move.revert.MoveRevertPlanner;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Prepares one source for a move: chooses the kind of fence, records it in the journal, and
 * installs the fence triggers if it needs any.
 */
public record SourceTables(MoveShard shard, ResolvedMove move) {
  /**
   * Prepares the source, unless its journal already covers every table. A table that was created
   * during the move makes it prepare again. That invalidates the checkpoint, which refers to tables
   * by index, and the verification then copies the new table.
   */
  public void prepare(MoveLayout layout, String shardingDigest) {
    if (shard.stage() == Ledger.Stage.PREPARED
        && shard.journal().definitions().keySet().containsAll(layout.names())) {
      return;
    }
    Tenant tenant = move.selection().tenant();
    Set<String> kept =
        move.isRevert() && tenant == null
            ? MoveRevertPlanner.tablesKeptBy(shard.database(), move.selection())
            : Set.of();
    List<MoveLayout.MovedTable> leavingTables =
        layout.movedTables().stream()
            .filter(movedTable -> !kept.contains(movedTable.name()))
            .toList();
    FenceKind fenceKind =
        move.mode() != Mode.Move || leavingTables.isEmpty()
            ? FenceKind.NONE
            : fencesByTriggers(move, layout) ? FenceKind.TRIGGERS : FenceKind.RENAME;
    MoveJournal.SourcePlan sourcePlan =
        new MoveJournal.SourcePlan(
            fenceKind,
            leavingTables.stream()
                .collect(toMap(MoveLayout.MovedTable::name, MoveLayout.MovedTable::finalName)),
            layout.movedTables().stream()
                .filter(movedTable -> movedTable.rowFilter().kind() == RowFilter.Kind.OWNED)
                .collect(
                    toMap(
                        MoveLayout.MovedTable::name,
                        movedTable -> movedTable.rowFilter().conditionPerValue())),
            tenant == null ? layout.foreignKeysToUnmovedTables(shard.database()) : List.of());
    // Recorded first, so that discard finds the triggers after a crash.
    shard.record(
        Ledger.Stage.PLANNING,
        MoveJournal.ofSource(
            Map.of(),
            shardingDigest,
            fenceKind == FenceKind.TRIGGERS ? sourcePlan : MoveJournal.SourcePlan.NOTHING,
            Map.of()));
    if (fenceKind == FenceKind.TRIGGERS) {
      new FenceTriggers(shard.database()).install(leavingTables, move);
    }
    shard.record(
        Ledger.Stage.PREPARED,
        MoveJournal.ofSource(
            shard.readDefinitions(layout.names()),
            shardingDigest,
            sourcePlan,
            layout.rowIndexes()));
  }

  public static boolean fencesByTriggers(ResolvedMove move, MoveLayout layout) {
    return move.mode() == Mode.Move
        && (move.selection().tenant() != null
            || !move.selection().databases().isEmpty()
            || layout.movedTables().size() > Fence.MAX_TABLES_PER_RENAME);
  }

  /**
   * Throws if the source has a selected table that the layout lacks. A move is then prepared again
   * with that table, and a revert fails.
   */
  public void requireNoNewTable(MoveLayout layout) {
    OwnedDatabase source = shard.database();
    if (move.isRevert()) {
      MoveRevertPlanner.requireNoLaterTable(source, move);
    }
    Set<String> known = Set.copyOf(layout.names());
    MoveLayout.namesOn(source, move).stream()
        .filter(table -> !known.contains(table))
        .findFirst()
        .ifPresent(
            table -> {
              throw Problem.waiting(
                  Reason.DefinitionChanged,
                  "Table %s was created on %s, and is being added to the move."
                      .formatted(table, source));
            });
  }

  /** Removes this move's fence triggers, if the fence is down. */
  public void discard() {
    if (new Fence(shard).kind() == FenceKind.TRIGGERS) {
      shard.record(Ledger.Stage.PLANNING, shard.journal());
      new FenceTriggers(shard.database())
          .removeIfDown(Set.of(shard.database().ledger().work().id()));
    }
  }
}
