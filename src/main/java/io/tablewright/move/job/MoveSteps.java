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
import io.tablewright.move.cutover.FenceCutover;
import io.tablewright.move.cutover.HookCalls;
import io.tablewright.move.cutover.TargetActivation;
import io.tablewright.move.cutover.TrafficSwitch;
import io.tablewright.move.fence.Fence;
import io.tablewright.move.journal.CutoverState;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ReferenceTables;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.objects.MovedObjects;
import io.tablewright.move.plan.MovePlanWriter;
import io.tablewright.move.preflight.TargetDependencies;
import io.tablewright.move.preflight.TenantPreconditions;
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
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** A move or a clone on its databases. */
record MoveSteps(
    List<MoveShard> sources,
    List<MoveShard> targets,
    ResolvedMove wished,
    Routing routing,
    Supplier<Controls> controls,
    TrafficSwitch trafficSwitch)
    implements JobSteps {
  MoveSteps(
      List<MoveShard> sources,
      List<MoveShard> targets,
      ResolvedMove wished,
      Routing routing,
      Supplier<Controls> controls) {
    this(
        sources,
        targets,
        wished,
        routing,
        controls,
        new TrafficSwitch(sources, targets, wished, routing));
  }

  @Override
  public boolean recover(StallListener stall) {
    TaskScope.inParallel(all(), MoveShard::load);
    CutoverDecision verdict = new CutoverDecision(sources, targets);
    MoveShard decider = verdict.coordinator();
    HookCalls announcements = new HookCalls(decider, routing.hooks());
    long stalledSince = decider.cutoverState().stalledSince();
    if (decider.isUnfinished()
        && !decider.cutoverState().published()
        && sources.stream().anyMatch(source -> source.isUnfinished() && new Fence(source).isUp())) {
      stall.writesRefused(
          decider.database(),
          stalledSince == 0 ? Instant.now() : Instant.ofEpochMilli(stalledSince));
    }
    if (verdict.wasLost()) {
      forEachUnfinished(sources, source -> new Fence(source).ensureState(true));
      verdict.record(List.of());
    }
    CutoverState.Decision decision = decider.cutoverState().decision();
    if (decision == null) {
      forEachUnfinished(sources, source -> new Fence(source).ensureState(false));
      stall.writesAccepted(decider.database());
      announcements.afterAbort();
      return false;
    }
    if (decider.isUnfinished()) {
      if (!trafficSwitch.isPublished()) {
        // A failover may have lost a fence.
        forEachUnfinished(sources, source -> new Fence(source).ensureState(true));
        trafficSwitch.run(target -> target.database().briefDdlSession(), stall);
      }
      announcements.afterSwitch();
      forEachUnfinished(sources, source -> new Fence(source).retainTables());
      forEachUnfinished(
          targets, target -> new TargetActivation(target).cleanUp(sources.get(0).database()));
    }
    TaskScope.inParallel(
        all().stream().filter(site -> !site.equals(decider)).toList(),
        site -> site.complete(new Fence(site).retention(controls.get())));
    decider.complete(null);
    return true;
  }

  @Override
  public JobResult findings() {
    CutoverState.Decision decision = targets.get(0).cutoverState().decision();
    return decision == null ? JobResult.NONE : JobResult.at(decision.positions());
  }

  private List<MoveShard> all() {
    return Stream.concat(sources.stream(), targets.stream()).toList();
  }

  private static void forEachUnfinished(List<MoveShard> sites, Consumer<MoveShard> action) {
    TaskScope.inParallel(sites.stream().filter(MoveShard::isUnfinished).toList(), action);
  }

  private static List<OwnedDatabase> databases(List<MoveShard> sites) {
    return sites.stream().map(MoveShard::database).toList();
  }

  @Override
  public Optional<PreparedTransfer> prepare(Consumer<Plan> consent) {
    if (!all().stream().allMatch(MoveShard::isUnfinished)) {
      throw Problem.failure(
          Reason.NameReused,
          "Another move of this name has finished on one of these databases. Give this one a new"
              + " name.");
    }
    routing.check();
    ResolvedMove course =
        wished.revertedWorkId().isEmpty()
            ? wished
            : new MoveRevertPlanner(targets, wished, controls.get()).resolve();
    String sharding = MovePlanWriter.digest(course.to().sharding());
    requireAsPlanned(sharding);
    OwnedDatabase first = sources.get(0).database();
    List<String> names = MoveLayout.namesOn(first, course);
    InputLimits.requireTables(names.size());
    claimTables(course, names);
    if (course.isRevert()) {
      databases(sources).forEach(source -> MoveRevertPlanner.requireNoLaterTable(source, course));
    }
    MoveLayout layout = readLayout(course);
    TenantPreconditions.check(first, layout, course, controls.get());
    MovedObjects extras = MovedObjects.read(databases(sources), layout, course);
    TargetDependencies dependencies =
        new TargetDependencies(sources, targets, course, layout, extras);
    dependencies.checkPlanned();
    consent.accept(
        new MovePlanWriter(layout, course)
            .write(extras, databases(all()), controls.get().approval().allowUnsafe()));
    ReferenceTables references = new ReferenceTables(databases(sources), layout);
    references.requireEqual();
    TaskScope.inParallel(
        targets,
        target -> new TargetTables(target, course).prepare(first, layout, extras, sharding));
    dependencies.checkPrepared();
    TaskScope.inParallel(
        sources, source -> new SourceTables(source, course).prepare(layout, sharding));
    Map<OwnedDatabase, TableCache> related =
        databases(sources).stream().collect(toMap(source -> source, TableCache::new));
    MoveWatches watches = new MoveWatches(layout, sources.size());
    return Optional.of(
        new PreparedTransfer(
            databases(sources),
            transfers(layout, course),
            targets.stream()
                .flatMap(target -> new TargetTables(target, course).describe(layout).stream())
                .toList(),
            databases(sources).stream()
                .collect(
                    toMap(
                        source -> source,
                        source -> watches.onSource(source, requireNonNull(related.get(source))))),
            databases(targets).stream().collect(toMap(target -> target, watches::onTarget)),
            course.isRevert() ? MoveRevertPlanner.startPositions(sources) : Map.of(),
            () -> {
              requireAsPlanned(sharding);
              sources.forEach(source -> new SourceTables(source, course).requireNoNewTable(layout));
              related.values().forEach(TableCache::requireUnchanged);
            },
            new FenceCutover(
                sources, targets, references, dependencies, routing, trafficSwitch, controls)));
  }

  private void claimTables(ResolvedMove course, List<String> names) {
    UnaryOperator<String> fold = sources.get(0).database().server()::fold;
    List<String> arriving = names.stream().map(name -> course.finalName(name, fold)).toList();
    databases(sources).forEach(source -> source.ledger().claim(names));
    databases(targets)
        .forEach(
            target -> target.ledger().claim(arriving.stream().map(target.server()::fold).toList()));
  }

  private List<TableTransfer> transfers(MoveLayout layout, ResolvedMove course) {
    boolean allowUnsafe = controls.get().approval().allowUnsafe();
    OwnedDatabase first = targets.get(0).database();
    List<TableTransfer> transfers = new ArrayList<>();
    Map<String, Long> listed =
        targets.stream()
            .flatMap(target -> target.journal().targetTables().stream())
            .filter(arrival -> arrival.ownership() == MoveJournal.RowOwnership.SHARED)
            .collect(groupingBy(MoveJournal.TargetTablePlan::nameDuringCopy, counting()));
    for (MoveLayout.MovedTable item : layout.movedTables()) {
      long sharing = listed.getOrDefault(item.nameDuringCopy(), 0L);
      if (sharing != 0 && sharing != targets.size()) {
        throw Problem.failure(
            Reason.TargetNotEmpty,
            "Reference table %s holds rows on some targets and not on others. Make them alike, then raise attempt."
                .formatted(item.nameDuringCopy()));
      }
      transfers.add(
          sharing == 0
              ? new RemoteTransfer(item, databases(sources), databases(targets), allowUnsafe)
              : new SharedTransfer(
                  item,
                  layout.definitionOn(first, item),
                  databases(sources),
                  targets,
                  course
                      .selection()
                      .comparisonRulesFor(item.name(), sources.get(0).database().server()::fold),
                  allowUnsafe));
    }
    return transfers;
  }

  private void requireAsPlanned(String sharding) {
    TaskScope.inParallel(
        all().stream().filter(site -> site.stage() == Ledger.Stage.PREPARED).toList(),
        site -> {
          if (!site.journal().shardingDigest().equals(sharding)) {
            throw Problem.stall(
                Reason.KeyspaceChanged,
                "The target Keyspace's sharding has changed since the move began. Restore it, or"
                    + " cancel the move.");
          }
          site.requireDefinitionsUnchanged();
        });
  }

  /** A table that cannot be moved fails a move only before it has copied anything. */
  private MoveLayout readLayout(ResolvedMove course) {
    try {
      MoveLayout layout =
          MoveLayout.read(databases(sources), course, targets.get(0).database().server()::fold);
      UnaryOperator<String> fold = sources.get(0).database().server()::fold;
      layout.names().forEach(name -> requireSameNameOnAllTargets(course.finalName(name, fold)));
      return layout;
    } catch (Problem e) {
      throw all().stream().allMatch(site -> site.stage() == Ledger.Stage.PREPARED)
          ? Problem.stall(e.reason(), e.getMessage())
          : e;
    }
  }

  /** A table has one name for all targets, and one that stores another would seem to lack it. */
  private void requireSameNameOnAllTargets(String table) {
    if (databases(targets).stream().map(target -> target.server().fold(table)).distinct().count()
        > 1) {
      throw Problem.failure(
          Reason.UnsupportedTable,
          "The targets differ in lower_case_table_names, so only some would store table %s in lower case. Use targets that agree, or give it a lower-case name under tables.rename."
              .formatted(table));
    }
  }

  @Override
  public void discard() {
    forEachUnfinished(
        all(),
        site -> {
          try (Session session = site.database().ddlSession()) {
            DdlTimer.dropScratchTables(site.database(), session);
          }
        });
    forEachUnfinished(sources, source -> new SourceTables(source, wished).discard());
    TaskScope.inParallel(targets, target -> new TargetTables(target, wished).discard());
  }
}
