package io.tablewright.move.job;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.copy.MoveWatches;
import io.tablewright.move.copy.RemoteTransfer;
import io.tablewright.move.cutover.ClientDisconnector;
import io.tablewright.move.cutover.MoveCutover;
import io.tablewright.move.cutover.MoveRecovery;
import io.tablewright.move.cutover.TrafficSwitch;
import io.tablewright.move.journal.CutoverState;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.KeylessTables;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ReferenceTables;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.objects.MovedObjects;
import io.tablewright.move.plan.MovePlanWriter;
import io.tablewright.move.preflight.MoveFilterCheck;
import io.tablewright.move.preflight.TargetDependencyCheck;
import io.tablewright.move.preflight.TenantCheck;
import io.tablewright.move.programs.EventSwitch;
import io.tablewright.move.programs.TargetPrograms;
import io.tablewright.move.request.Routing;
import io.tablewright.move.revert.MoveRevertPlanner;
import io.tablewright.move.shared.SharedTransfer;
import io.tablewright.move.tables.SourceTables;
import io.tablewright.move.tables.TargetTables;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.catalog.TableCache;
import io.tablewright.schema.ddl.InputLimits;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.cutover.DdlTimer;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.rows.TableTransfer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * The steps of a move or a clone: {@link #recover} finishes or undoes a cutover, {@link #prepare}
 * plans the move and creates the targets' tables, and {@link #discard} removes them again. The
 * runner calls {@code recover} first on every start, and again after the cutover.
 *
 * @param requested the move as the resource gives it; a revert is resolved in {@link #prepare}
 */
record MoveSteps(
    List<MoveShard> sources,
    List<MoveShard> targets,
    ResolvedMove requested,
    Routing routing,
    Supplier<Controls> controls,
    TrafficSwitch trafficSwitch)
    implements JobSteps {

  MoveSteps(
      List<MoveShard> sources,
      List<MoveShard> targets,
      ResolvedMove requested,
      Routing routing,
      Supplier<Controls> controls) {
    this(
        sources,
        targets,
        requested,
        routing,
        controls,
        new TrafficSwitch(sources, targets, requested, routing));
  }

  @Override
  public boolean recover(StallListener stall) {
    return new MoveRecovery(sources, targets, routing, trafficSwitch, controls).run(stall);
  }

  @Override
  public JobResult jobResult() {
    CutoverState.Decision decision = targets.get(0).cutoverState().decision();
    return decision == null ? JobResult.NONE : JobResult.at(decision.positions());
  }

  private List<MoveShard> all() {
    return Stream.concat(sources.stream(), targets.stream()).toList();
  }

  private static List<OwnedDatabase> databases(List<MoveShard> shards) {
    return shards.stream().map(MoveShard::database).toList();
  }

  /**
   * Plans the move and prepares its databases. It runs again on every resume, and skips what
   * exists.
   *
   * <ol>
   *   <li>Check that the definitions and the sharding are still as planned, and claim the tables.
   *   <li>Read the layout, and run the preflight checks.
   *   <li>Give the plan to {@code approval}, which throws if the move may not go on.
   *   <li>Create the targets' tables, then install the sources' fence triggers.
   *   <li>Return the transfers, the binlog watches and the cutover for the pipeline to run.
   * </ol>
   */
  @Override
  public Optional<PreparedTransfer> prepare(Consumer<Plan> approval) {
    if (!all().stream().allMatch(MoveShard::isUnfinished)) {
      throw Problem.failure(
              Reason.NameReused,
              "Another move of this name has finished on one of these databases.")
          .withRemedy("Give this one a new name.");
    }
    routing.check();
    new ClientDisconnector(sources, routing.disconnection()).check();
    ResolvedMove move =
        requested.revertedWorkId().isEmpty()
            ? requested
            : new MoveRevertPlanner(targets, requested, controls.get()).resolve();
    String shardingDigest = MovePlanWriter.digest(move.to().sharding());
    requireAsPlanned(shardingDigest);
    OwnedDatabase first = sources.get(0).database();
    List<String> names = MoveLayout.namesOn(first, move);
    InputLimits.requireTables(names.size());
    claimTables(move, names);
    if (move.isRevert()) {
      databases(sources).forEach(source -> MoveRevertPlanner.requireNoLaterTable(source, move));
    }
    MoveLayout layout = readLayout(move);
    TenantCheck.check(first, layout, move, controls.get());
    MovedObjects objects = MovedObjects.read(databases(sources), layout, move);
    TargetDependencyCheck dependencies =
        new TargetDependencyCheck(sources, targets, move, layout, objects);
    targets.forEach(target -> new TargetPrograms(target, move).check(objects.programs()));

    dependencies.checkPlanned();
    boolean resumed = all().stream().allMatch(shard -> shard.stage() == Ledger.Stage.PREPARED);
    if (!resumed) {
      TaskScope.inParallel(
          databases(sources), source -> MoveFilterCheck.onSource(source, layout, move));
      TaskScope.inParallel(
          databases(targets), target -> MoveFilterCheck.onTarget(target, layout, move, objects));
      databases(targets).forEach(target -> KeylessTables.requireAcceptedBy(target, layout));
    }
    new EventSwitch(sources, targets).checkDefiners(objects.programs().switchedEvents());
    approval.accept(
        new MovePlanWriter(layout, move)
            .write(
                objects,
                databases(sources),
                databases(targets),
                controls.get().approval().allowUnsafe(),
                resumed)
            .withNotes(routing.notes()));
    ReferenceTables references = new ReferenceTables(databases(sources), layout);
    references.requireEqual();
    MoveShard.inParallel(
        targets,
        target -> new TargetTables(target, move).prepare(first, layout, objects, shardingDigest));
    dependencies.checkPrepared();
    MoveShard.inParallel(
        sources, source -> new SourceTables(source, move).prepare(layout, shardingDigest));
    Map<OwnedDatabase, TableCache> relatedTables =
        databases(sources).stream().collect(toMap(source -> source, TableCache::new));
    MoveWatches watches = new MoveWatches(layout, sources.size());
    return Optional.of(
        new PreparedTransfer(
            databases(sources),
            transfers(layout, move),
            targets.stream()
                .flatMap(target -> new TargetTables(target, move).describe(layout).stream())
                .toList(),
            databases(sources).stream()
                .collect(
                    toMap(
                        source -> source,
                        source ->
                            watches.onSource(source, requireNonNull(relatedTables.get(source))))),
            databases(targets).stream().collect(toMap(target -> target, watches::onTarget)),
            move.isRevert() ? MoveRevertPlanner.startPositions(sources) : Map.of(),
            () -> {
              requireAsPlanned(shardingDigest);
              sources.forEach(source -> new SourceTables(source, move).requireNoNewTable(layout));
              relatedTables.values().forEach(TableCache::requireUnchanged);
            },
            new MoveCutover(
                sources, targets, references, dependencies, routing, trafficSwitch, controls)));
  }

  private void claimTables(ResolvedMove move, List<String> names) {
    UnaryOperator<String> fold = sources.get(0).database().server()::fold;
    List<String> finalNames = names.stream().map(name -> move.finalName(name, fold)).toList();
    databases(sources).forEach(source -> source.ledger().claim(names));
    databases(targets)
        .forEach(
            target ->
                target.ledger().claim(finalNames.stream().map(target.server()::fold).toList()));
  }

  private List<TableTransfer> transfers(MoveLayout layout, ResolvedMove move) {
    boolean allowUnsafe = controls.get().approval().allowUnsafe();
    OwnedDatabase first = targets.get(0).database();
    List<TableTransfer> transfers = new ArrayList<>();
    Map<String, Long> sharedTargetCounts =
        targets.stream()
            .flatMap(target -> target.journal().targetTables().stream())
            .filter(tablePlan -> tablePlan.ownership() == MoveJournal.RowOwnership.SHARED)
            .collect(groupingBy(MoveJournal.TargetTablePlan::nameDuringCopy, counting()));
    for (MoveLayout.MovedTable movedTable : layout.movedTables()) {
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
              ? new RemoteTransfer(movedTable, databases(sources), databases(targets), allowUnsafe)
              : new SharedTransfer(
                  movedTable,
                  layout.definitionOn(first, movedTable),
                  databases(sources),
                  targets,
                  move.selection()
                      .comparisonRulesFor(
                          movedTable.name(), sources.get(0).database().server()::fold),
                  allowUnsafe));
    }
    return transfers;
  }

  /** Stalls the move if the sharding or a table's definition has changed since it was prepared. */
  private void requireAsPlanned(String shardingDigest) {
    MoveShard.inParallel(
        all().stream().filter(shard -> shard.stage() == Ledger.Stage.PREPARED).toList(),
        shard -> {
          if (!shard.journal().shardingDigest().equals(shardingDigest)) {
            throw Problem.needsAction(
                    Reason.KeyspaceChanged,
                    "The target Keyspace's sharding has changed since the move began.")
                .withRemedy("Restore it, or cancel the move.");
          }
          shard.requireDefinitionsUnchanged();
        });
  }

  /**
   * Reads the layout. Once every database is prepared, a problem stalls the move and does not fail
   * it, because a failure would discard the copied rows.
   */
  private MoveLayout readLayout(ResolvedMove move) {
    try {
      MoveLayout layout =
          MoveLayout.read(
              databases(sources),
              move,
              targets.get(0).database().server()::fold,
              sources.get(0).journal().rowIndexes());
      UnaryOperator<String> fold = sources.get(0).database().server()::fold;
      layout.names().forEach(name -> requireSameNameOnAllTargets(move.finalName(name, fold)));
      return layout;
    } catch (Problem e) {
      throw all().stream().allMatch(shard -> shard.stage() == Ledger.Stage.PREPARED)
          ? e.withSeverity(Problem.Severity.NEEDS_ACTION)
          : e;
    }
  }

  /**
   * Throws if the targets would store the table's name in different letter case. The move uses one
   * name for all targets, so some would seem to lack the table.
   */
  private void requireSameNameOnAllTargets(String table) {
    if (databases(targets).stream().map(target -> target.server().fold(table)).distinct().count()
        > 1) {
      throw Problem.failure(
              Reason.UnsupportedTable,
              "The targets differ in lower_case_table_names, so only some would store table %s in lower case."
                  .formatted(table))
          .withRemedy("Use targets that agree, or give it a lower-case name under tables.rename.");
    }
  }

  @Override
  public void discard() {
    MoveShard.forEachUnfinished(
        all(),
        shard -> {
          try (Session session = shard.database().ddlSession()) {
            DdlTimer.dropScratchTables(shard.database(), session);
          }
        });
    MoveShard.forEachUnfinished(sources, source -> new SourceTables(source, requested).discard());
    MoveShard.inParallel(targets, target -> new TargetTables(target, requested).discard());
  }
}
