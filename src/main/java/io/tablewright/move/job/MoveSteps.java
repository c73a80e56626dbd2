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
import io.tablewright.move.cutover.CutoverDecision;
import io.tablewright.move.cutover.MoveCutover;
import io.tablewright.move.cutover.TargetActivation;
import io.tablewright.move.cutover.TrafficSwitch;
import io.tablewright.move.fence.Fence;
import io.tablewright.move.journal.CutoverState;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.KeylessTables;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ReferenceTables;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.objects.MovedObjects;
import io.tablewright.move.plan.GeneratedKeyNotes;
import io.tablewright.move.plan.MovePlanWriter;
import io.tablewright.move.preflight.MoveFilterCheck;
import io.tablewright.move.preflight.TargetDependencyCheck;
import io.tablewright.move.preflight.TenantCheck;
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
import io.tablewright.transfer.hook.HookCalls;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.throttle.Replicas;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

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
  private static final Logger LOG = LoggerFactory.getLogger(MoveSteps.class);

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

  /**
   * Undoes an interrupted cutover that was not decided, or finishes a decided one. It is also the
   * normal last step of every cutover; see {@link MoveCutover}.
   *
   * <ol>
   *   <li>Read every ledger. If a fence is up and the routing is not published, report that writes
   *       are being refused.
   *   <li>If a participant knows of a decision that the coordinator lost in a failover, put the
   *       fences up and record the decision again.
   *   <li>Without a decision: take the fences down, call the afterAbort hook, and return false.
   *   <li>With a decision: unless this process has published the routing, put up any missing fence
   *       and run the {@link TrafficSwitch}.
   *   <li>Call the afterSwitch hook, retain the sources' tables, and clean up the targets.
   *   <li>Mark the ledgers completed, the coordinator's last.
   * </ol>
   *
   * <p>Step 3 is safe because no target is opened before the decision is in every ledger. Steps 4
   * to 6 are idempotent, and the coordinator stays unfinished until the end, so a crash during
   * recovery only makes the next recovery repeat them.
   *
   * @return whether the move is complete
   */
  @Override
  public boolean recover(StallListener stall) {
    MoveShard.inParallel(all(), MoveShard::load);
    CutoverDecision cutoverDecision = new CutoverDecision(sources, targets);
    MoveShard coordinator = cutoverDecision.coordinator();
    HookCalls hookCalls = new HookCalls(coordinator, routing.hooks());
    long stalledSince = coordinator.cutoverState().stalledSince();
    boolean interrupted =
        coordinator.isUnfinished()
            && !coordinator.cutoverState().published()
            && sources.stream()
                .anyMatch(source -> source.isUnfinished() && new Fence(source).isUp());
    if (interrupted) {
      LOG.info(
          "Recovery found an interrupted cutover: a fence is up, and the routing is not recorded as"
              + " published");
      stall.writesRefused(
          coordinator.database(),
          stalledSince == 0 ? Instant.now() : Instant.ofEpochMilli(stalledSince));
    }
    if (cutoverDecision.wasLost()) {
      LOG.warn(
          "Recovery found that {} has lost the cutover decision, which another ledger knows of;"
              + " recording it again",
          coordinator.database());
      ensureFences(true);
      cutoverDecision.record(List.of());
    }
    if (coordinator.cutoverState().decision() == null) {
      if (interrupted) {
        LOG.info("Recovery found no cutover decision; taking the fences down");
      }
      ensureFences(false);
      stall.writesAccepted(coordinator.database());
      hookCalls.afterAbort();
      return false;
    }
    boolean finishing = coordinator.isUnfinished();
    if (finishing) {
      if (!trafficSwitch.isPublished()) {
        LOG.info(
            "Recovery found the cutover decision; opening the targets and publishing the routing");
        // A failover may have lost a fence.
        ensureFences(true);
        trafficSwitch.run(target -> target.database().shortLockWaitDdlSession(), stall);
      }
      hookCalls.afterSwitch();
      forEachUnfinished(sources, source -> new Fence(source).retainTables());
      forEachUnfinished(
          targets, target -> new TargetActivation(target).cleanUp(sources.get(0).database()));
    }
    MoveShard.inParallel(
        all().stream().filter(shard -> !shard.equals(coordinator)).toList(),
        shard -> shard.complete(new Fence(shard).retention(controls.get())));
    coordinator.complete(null);
    if (finishing) {
      LOG.info("Recorded the work as completed in all {} ledgers", all().size());
    }
    return true;
  }

  private void ensureFences(boolean up) {
    forEachUnfinished(sources, source -> new Fence(source).ensureState(up));
  }

  @Override
  public JobResult jobResult() {
    CutoverState.Decision decision = targets.get(0).cutoverState().decision();
    return decision == null ? JobResult.NONE : JobResult.at(decision.positions());
  }

  private List<MoveShard> all() {
    return Stream.concat(sources.stream(), targets.stream()).toList();
  }

  private static void forEachUnfinished(List<MoveShard> shards, Consumer<MoveShard> action) {
    MoveShard.inParallel(shards.stream().filter(MoveShard::isUnfinished).toList(), action);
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
    dependencies.checkPlanned();
    if (!all().stream().allMatch(shard -> shard.stage() == Ledger.Stage.PREPARED)) {
      TaskScope.inParallel(
          databases(sources), source -> MoveFilterCheck.onSource(source, layout, move));
      TaskScope.inParallel(
          databases(targets), target -> MoveFilterCheck.onTarget(target, layout, move, objects));
      databases(targets).forEach(target -> KeylessTables.requireAcceptedBy(target, layout));
    }
    approval.accept(
        new MovePlanWriter(layout, move)
            .write(objects, databases(all()), controls.get().approval().allowUnsafe())
            .withNotes(routing.notes())
            .withNotes(Replicas.warnings(databases(all())))
            .withNotes(GeneratedKeyNotes.of(layout, databases(targets))));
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
    forEachUnfinished(
        all(),
        shard -> {
          try (Session session = shard.database().ddlSession()) {
            DdlTimer.dropScratchTables(shard.database(), session);
          }
        });
    forEachUnfinished(sources, source -> new SourceTables(source, requested).discard());
    MoveShard.inParallel(targets, target -> new TargetTables(target, requested).discard());
  }
}
