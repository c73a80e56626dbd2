package io.tablewright.move.job;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.copy.MoveWatches;
import io.tablewright.move.copy.RemoteTransfer;
import io.tablewright.move.cutover.MoveCutover;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.objects.MovedDatabase;
import io.tablewright.move.revert.MoveRevertPlanner;
import io.tablewright.move.shared.SharedTransfer;
import io.tablewright.move.tables.DeferrableIndexes;
import io.tablewright.move.tables.SourceTables;
import io.tablewright.schema.catalog.TableCache;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TargetTable;
import io.tablewright.transfer.watch.TableWatch;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Gives the pipeline the tables and the binlog watches of a move's prepared databases. */
final class MoveTransfers {
  private final List<MovedDatabase> databases;
  private final boolean allowUnsafe;
  private final List<TableTransfer> transfers = new ArrayList<>();
  private final List<TargetTable> targetTables = new ArrayList<>();
  private final Map<OwnedDatabase, List<TableWatch>> sourceWatches = new LinkedHashMap<>();
  private final Map<OwnedDatabase, List<TableWatch>> targetWatches = new HashMap<>();
  private final List<Runnable> definitionChecks = new ArrayList<>();

  MoveTransfers(List<MovedDatabase> databases, boolean allowUnsafe) {
    this.databases = databases;
    this.allowUnsafe = allowUnsafe;
  }

  /** {@code checkPlan} throws if a database is no longer as it was planned. */
  PreparedTransfer prepare(Runnable checkPlan, MoveCutover cutover) {
    definitionChecks.add(checkPlan);
    databases.forEach(this::add);
    return new PreparedTransfer(
        List.copyOf(sourceWatches.keySet()),
        transfers,
        targetTables,
        sourceWatches,
        targetWatches,
        databases.get(0).move().isRevert()
            ? MoveRevertPlanner.startPositions(cutover.sources())
            : Map.of(),
        () -> definitionChecks.forEach(Runnable::run),
        cutover);
  }

  private void add(MovedDatabase database) {
    MoveLayout layout = database.layout();
    MoveWatches watches = new MoveWatches(layout, database.sources().size(), transfers.size());
    for (MoveShard source : database.sources()) {
      TableCache relatedTables = new TableCache(source.database());
      sourceWatches.put(source.database(), watches.onSource(source.database(), relatedTables));
      definitionChecks.add(
          () -> new SourceTables(source, database.move()).requireNoNewTable(layout));
      definitionChecks.add(relatedTables::requireUnchanged);
    }
    for (MoveShard target : database.targets()) {
      targetTables.addAll(DeferrableIndexes.describe(target, layout, transfers.size()));
      for (TableWatch watch : watches.onTarget(target.database())) {
        targetWatches
            .computeIfAbsent(watcherOf(watch, database, target), _target -> new ArrayList<>())
            .add(watch);
      }
    }
    addTransfers(database);
  }

  /**
   * A parent table in another moved database is watched by that database's stream, because only
   * that stream can tell the move's own writes to it from others'.
   */
  private OwnedDatabase watcherOf(TableWatch watch, MovedDatabase own, MoveShard target) {
    return databases.stream()
        .filter(other -> !other.equals(own))
        .map(other -> other.targets().get(0).database())
        .filter(other -> other.name().equals(watch.table().database()))
        .findFirst()
        .orElse(target.database());
  }

  private void addTransfers(MovedDatabase database) {
    List<OwnedDatabase> sources = MoveShard.databases(database.sources());
    List<MoveShard> targets = database.targets();
    Map<String, Long> sharedTargetCounts =
        targets.stream()
            .flatMap(target -> target.journal().targetTables().stream())
            .filter(tablePlan -> tablePlan.ownership() == MoveJournal.RowOwnership.SHARED)
            .collect(groupingBy(MoveJournal.TargetTablePlan::nameDuringCopy, counting()));
    for (MoveLayout.MovedTable movedTable : database.layout().movedTables()) {
      long sharedTargets = sharedTargetCounts.getOrDefault(movedTable.nameDuringCopy(), 0L);
      if (sharedTargets != 0 && sharedTargets != targets.size()) {
        throw Problem.failure(
                Reason.TargetNotEmpty,
                "Reference table %s holds rows on some targets and not on others."
                    .formatted(movedTable.nameDuringCopy()))
            .withRemedy("Make them alike.")
            .withRetryHint();
      }
      transfers.add(
          sharedTargets == 0
              ? new RemoteTransfer(movedTable, sources, MoveShard.databases(targets), allowUnsafe)
              : new SharedTransfer(
                  movedTable,
                  database.layout().definitionOn(targets.get(0).database(), movedTable),
                  sources,
                  targets,
                  database
                      .move()
                      .selection()
                      .comparisonRulesFor(movedTable.name(), database.source().server()::fold),
                  allowUnsafe));
    }
  }
}
