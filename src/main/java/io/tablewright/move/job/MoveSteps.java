package io.tablewright.move.job;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.move.cutover.ClientDisconnector;
import io.tablewright.move.cutover.MoveCutover;
import io.tablewright.move.cutover.MoveRecovery;
import io.tablewright.move.cutover.TrafficSwitch;
import io.tablewright.move.databases.FurtherDatabases;
import io.tablewright.move.journal.CutoverState;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.ReferenceTables;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.objects.MovedDatabase;
import io.tablewright.move.plan.MovePlanWriter;
import io.tablewright.move.preflight.TargetDependencyCheck;
import io.tablewright.move.request.Routing;
import io.tablewright.move.tables.SourceTables;
import io.tablewright.move.tables.TargetTables;
import io.tablewright.move.tables.TargetViews;
import io.tablewright.mysql.connection.Session;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.cutover.DdlTimer;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.plan.Plan;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * The steps of a move or a clone: {@link #recover} finishes or undoes a cutover, {@link #prepare}
 * plans the move and creates the targets' tables, and {@link #discard} removes them again. The
 * runner calls {@code recover} first on every start, and again after the cutover.
 *
 * @param sources the source Keyspace's shards, and then the further databases; {@code targets}
 *     likewise
 * @param requested the move as the resource gives it; a revert is resolved in {@link #prepare}
 */
record MoveSteps(
    List<MoveShard> sources,
    List<MoveShard> targets,
    ResolvedMove requested,
    Supplier<Optional<FurtherDatabases>> further,
    Routing routing,
    Supplier<Controls> controls,
    TrafficSwitch trafficSwitch)
    implements JobSteps {

  MoveSteps(
      List<MoveShard> sources,
      List<MoveShard> targets,
      ResolvedMove requested,
      Supplier<Optional<FurtherDatabases>> further,
      Routing routing,
      Supplier<Controls> controls) {
    this(
        sources,
        targets,
        requested,
        further,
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

  /**
   * Plans the move and prepares its databases. It runs again on every resume, and skips what
   * exists.
   *
   * <ol>
   *   <li>Plan each database, and run the preflight checks ({@link MovePlanner}).
   *   <li>Give the plan to {@code approval}, which throws if the move may not go on.
   *   <li>Create the further databases that the target lacks, and if there were any, start again.
   *   <li>Create the targets' tables and views, then install the sources' fence triggers.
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
    Optional<FurtherDatabases> furtherDatabases = checkFurtherDatabases();
    MovePlanner planner = new MovePlanner(sources, targets, requested, controls.get());
    List<MovedDatabase> databases = planner.plan();
    approval.accept(
        MovePlanWriter.write(databases, routing.notes(), controls.get(), planner.isResumed()));
    furtherDatabases.ifPresent(found -> found.record(MoveShard.ofKeyspaces(all())));
    List<MovedDatabase> missing =
        databases.stream().filter(database -> database.targets().isEmpty()).toList();
    if (!missing.isEmpty()) {
      missing.forEach(
          database -> FurtherDatabases.create(database.source(), targets.get(0).database()));
      return Optional.empty();
    }
    new ReferenceTables(MoveShard.databases(databases.get(0).sources()), databases.get(0).layout())
        .requireEqual();
    createTables(databases, planner.shardingDigest());
    return Optional.of(
        new MoveTransfers(databases, controls.get().approval().allowUnsafe())
            .prepare(
                () -> {
                  planner.requireAsPlanned();
                  checkFurtherDatabases();
                },
                new MoveCutover(sources, targets, databases, routing, trafficSwitch, controls)));
  }

  private Optional<FurtherDatabases> checkFurtherDatabases() {
    Optional<FurtherDatabases> found = further.get();
    found.ifPresent(
        databases -> databases.check(sources.stream().map(MoveShard::furtherName).toList()));
    return found;
  }

  /**
   * The Keyspace's database comes first, because the further ones' fence triggers read its fence.
   */
  private static void createTables(List<MovedDatabase> databases, String shardingDigest) {
    Queue<TargetViews.View> views = new ConcurrentLinkedQueue<>();
    for (MovedDatabase database : databases) {
      MoveShard.inParallel(
          database.targets(),
          target ->
              views.addAll(
                  new TargetTables(target, database.move())
                      .create(
                          database.source(),
                          database.layout(),
                          database.objects(),
                          shardingDigest)));
    }
    TargetViews.create(List.copyOf(views));
    for (MovedDatabase database : databases) {
      MoveShard.inParallel(
          database.targets(),
          target -> new TargetTables(target, database.move()).finish(database.layout()));
    }
    new TargetDependencyCheck(databases).checkPrepared();
    for (MovedDatabase database : databases) {
      MoveShard.inParallel(
          database.sources(),
          source ->
              new SourceTables(source, database.move()).prepare(database.layout(), shardingDigest));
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
    MoveShard.forEachRunningDdl(
        MoveShard.unfinished(sources), source -> new SourceTables(source, requested).discard());
    MoveShard.forEachRunningDdl(targets, target -> new TargetTables(target, requested).discard());
  }
}
