package io.tablewright.transfer.runner;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.transfer.checkpoint.Checkpoint;
import io.tablewright.transfer.checkpoint.CheckpointStore;
import io.tablewright.transfer.checkpoint.ResumePoint;
import io.tablewright.transfer.control.ConnectionShares;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.pipeline.ComparisonPipeline;
import io.tablewright.transfer.pipeline.FilePipelineSource;
import io.tablewright.transfer.pipeline.Pipeline;
import io.tablewright.transfer.pipeline.StatementPipeline;
import io.tablewright.transfer.pipeline.TransferPipeline;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.plan.ServerNotes;
import io.tablewright.transfer.progress.CutoverTimer;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.ProgressReporter;
import io.tablewright.transfer.replica.ReplicaChecks;
import io.tablewright.transfer.runner.Transitions.Fact;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One attempt at a job, from connecting until the runner disconnects. {@link #connect}, {@link
 * #recover} and {@link #run} each do the work of one {@link RunnerState}, gather the facts, and
 * return what {@link Transitions} makes of them. Only the runner's thread uses this class.
 */
final class JobAttempt {
  private static final Logger LOG = LoggerFactory.getLogger(JobAttempt.class);

  /** What the attempts of one runner share. {@code controls} gives the latest controls. */
  record Context(
      List<OwnedDatabase> databases,
      Supplier<Controls> controls,
      Tuning tuning,
      CheckpointStore checkpoints,
      ProgressReporter reporter,
      CutoverTimer timer) {}

  private final JobState state;
  private final Job job;

  /** The controls when the attempt began. All its decisions follow these. */
  private final Controls controls;

  private final Context context;
  private final List<OwnedDatabase> databases;
  private final ProgressReporter reporter;
  private @Nullable JobSteps steps;
  private @Nullable Problem refusal;

  JobAttempt(JobState state, Controls controls, Context context) {
    this.state = state;
    this.controls = controls;
    this.context = context;
    job = state.job();
    databases = context.databases();
    reporter = context.reporter();
  }

  /** Available once {@link #recover} has taken over the ledgers. */
  JobSteps steps() {
    return requireNonNull(steps);
  }

  void close() {
    if (steps != null) {
      steps.close();
    }
  }

  /** The problem for which the job was found invalid, or its plan was not accepted. */
  Problem refusal() {
    return requireNonNull(refusal);
  }

  Decision connect() {
    try {
      openDatabases(job, databases);
      return Decision.RECOVER;
    } catch (Problem | SqlError e) {
      if (e instanceof Problem problem && problem.severity() == Problem.Severity.FAIL) {
        refusal = problem;
        return Transitions.afterInvalidJob(facts(), controls.lifecycle());
      }
      return Transitions.afterConnectError(facts(), controls.lifecycle(), job::isKnownComplete)
          .orElseThrow(() -> e);
    }
  }

  /** Adds each database as it is opened, so that the caller can close them whatever happens. */
  static void openDatabases(Job job, List<OwnedDatabase> databases) {
    job.validate();
    for (Endpoint endpoint : job.endpoints()) {
      add(
          job.readOnlyEndpoints().contains(endpoint)
              ? OwnedDatabase.openReadOnly(endpoint, job.id())
              : OwnedDatabase.open(endpoint, job.id(), job::settingsOn),
          databases);
    }
    job.findFurtherEndpoints()
        .forEach(endpoint -> add(OwnedDatabase.openFurther(endpoint, job.id()), databases));
    ConnectionShares.apply(databases);
    TaskScope.inParallel(
        OwnedDatabase.writable(databases),
        database -> {
          ReplicaChecks.requireReplicableLedger(database);
          databases.stream()
              .filter(OwnedDatabase::isReadOnly)
              .forEach(target -> ReplicaChecks.requireReplicableLedger(database, target));
        });
  }

  private static void add(OwnedDatabase database, List<OwnedDatabase> databases) {
    Optional<OwnedDatabase> duplicate =
        databases.stream()
            .filter(
                other ->
                    other.server().uuid().equals(database.server().uuid())
                        && other.name().equals(database.name()))
            .findFirst();
    databases.add(database);
    if (duplicate.isPresent()) {
      throw Problem.failure(
              Reason.SourceIsTarget,
              "%s and %s are one database, which cannot be two shards."
                  .formatted(duplicate.get(), database))
          .withRemedy("Give each a database of its own.");
    }
  }

  /** Steps 2 to 5 of the recovery that {@link Runner} describes. */
  Decision recover() {
    context
        .checkpoints()
        .load()
        .filter(_stored -> job.needsSameDatabases())
        .ifPresent(
            stored ->
                state.requireSameDatabases(stored, databases.subList(0, job.endpoints().size())));
    state.ownership().takeOver(OwnedDatabase.writable(databases));
    if (!Transitions.isCancelled(facts(), controls.lifecycle()) && state.shouldReportSkips()) {
      databases.stream()
          .limit(1)
          .flatMap(first -> job.skipWarnings(first.server()).stream())
          .forEach(warning -> reporter.event(JobEvent.Kind.StatementsSkipped, warning));
    }
    steps = job.stepsOn(List.copyOf(databases), context.controls());
    if (recoverCutover()) {
      return afterCompletion();
    }
    if (steps().jobResult().backup() != null) {
      reporter.setResult(steps().jobResult());
    }
    reporter.jobSelected(job.id(), state.isReverting(), job.keepsEarlierCounts());
    reporter.shardsFound(steps().shardStates());
    Set<Fact> facts = facts();
    if (steps().isIrrevocable()) {
      facts.add(Fact.IRREVOCABLE);
      if (steps().mayBeLeftUnfinished()) {
        facts.add(Fact.MAY_BE_LEFT_UNFINISHED);
      }
    }
    return Transitions.afterRecovery(facts, controls.lifecycle());
  }

  /** Returns whether the job is complete. */
  private boolean recoverCutover() {
    boolean complete = steps().recover(context.timer());
    context.timer().recovered();
    return complete;
  }

  /**
   * Plans the job, and runs its pipeline if it has one. A cutover that succeeded is completed by
   * the code that also recovers an interrupted one, so there is one path to completion.
   *
   * @param admit registers the pipeline so that it can be stopped, and returns false if it must not
   *     start
   */
  Decision run(Predicate<Pipeline> admit) {
    boolean irrevocable = steps().isIrrevocable();
    try {
      Optional<PreparedTransfer> prepared = steps().prepare(plan -> checkPlan(plan, irrevocable));
      reporter.shardsFound(steps().shardStates());
      boolean finished =
          steps() instanceof FilePipelineSource source
              ? runWithFiles(source, admit)
              : prepared.isPresent()
                  ? runPipeline(prepared.get(), irrevocable, admit)
                  : runStatements(admit);
      if (!finished) {
        return Decision.RESTART;
      }
      return recoverCutover() ? afterCompletion() : Decision.RESTART;
    } catch (Problem e) {
      refusal = e;
      return Transitions.afterProblemWhileRunning(facts(), e.reason()).orElseThrow(() -> e);
    }
  }

  private boolean runWithFiles(FilePipelineSource source, Predicate<Pipeline> admit) {
    List<OwnedDatabase> open = List.copyOf(databases);
    Pipeline pipeline =
        source.pipeline(
            new FilePipelineSource.Context(
                () -> ConnectionShares.limit(context.controls().get(), open),
                context.tuning(),
                reporter,
                state.binlogLoss()));
    if (!admit.test(pipeline)) {
      return false;
    }
    state.binlogLoss(null);
    return pipeline.run();
  }

  /** Returns false if the job has statements of its own, and they were stopped. */
  private boolean runStatements(Predicate<Pipeline> admit) {
    return steps()
        .statements()
        .map(
            run ->
                new StatementPipeline(
                    run, context.controls(), context.tuning(), this::showPlan, reporter))
        .map(pipeline -> admit.test(pipeline) && pipeline.run())
        .orElse(true);
  }

  private void checkPlan(Plan plan, boolean irrevocable) {
    showPlan(plan);
    if (!irrevocable && !state.isReverting()) {
      job.requireApproval(plan, controls);
    }
  }

  private void showPlan(Plan plan) {
    reporter.planned(ServerNotes.addTo(plan, databases, controls));
    if (state.shouldLog(plan)) {
      log(plan);
    }
  }

  private static void log(Plan plan) {
    LOG.info(
        "Plan {}: {} tables to copy, about {} rows and {} bytes",
        plan.hash(),
        plan.tables(),
        plan.estimatedRows(),
        plan.estimatedBytes());
    for (Plan.Step step : plan.steps()) {
      LogContext.run(
          "",
          step.table(),
          () ->
              LOG.info(
                  "Plan for {}: method {}, group {}, shards {}",
                  step.table(),
                  step.method(),
                  step.group(),
                  step.shards().isEmpty() ? "all" : String.join(", ", step.shards())));
    }
  }

  /** Returns whether the pipeline reached its end, as opposed to being stopped. */
  private boolean runPipeline(
      PreparedTransfer prepared, boolean irrevocable, Predicate<Pipeline> admit) {
    List<OwnedDatabase> open = List.copyOf(databases);
    Supplier<Controls> limited = () -> ConnectionShares.limit(context.controls().get(), open);
    Supplier<Controls> latest = irrevocable ? () -> limited.get().withoutDelays() : limited;
    Optional<Checkpoint> stored = context.checkpoints().load();
    Pipeline pipeline;
    String gap = null;
    if (prepared.cutover() == null) {
      pipeline = new ComparisonPipeline(prepared, stored, latest, context.tuning(), reporter);
    } else {
      ResumePoint start = ResumePoint.forTransfer(prepared, stored, state.binlogLoss());
      reporter.transferStarting(start.resumed());
      pipeline =
          new TransferPipeline(
              prepared, start, latest, context.tuning(), reporter, context.timer());
      gap = start.gap();
    }
    if (!admit.test(pipeline)) {
      return false;
    }
    state.binlogLoss(null);
    if (gap != null) {
      reporter.resync(gap);
    }
    return pipeline.run();
  }

  private Decision afterCompletion() {
    JobResult result = steps().jobResult();
    if (!result.equals(JobResult.NONE)) {
      reporter.setResult(result);
    }
    if (!steps().keepsLedgerRow()) {
      discard();
    }
    Set<Fact> facts = facts();
    if (steps().hasSuccessor()) {
      facts.add(Fact.HAS_SUCCESSOR);
    }
    Optional<Job> revert = job.revertJob();
    return Transitions.afterCompletion(
        facts, controls.lifecycle(), revert.isPresent(), () -> isInAnyLedger(revert.orElseThrow()));
  }

  private boolean isInAnyLedger(Job other) {
    return databases.stream()
        .anyMatch(database -> database.ledger().of(other.id()).find().isPresent());
  }

  /** Removes what the job created, and then its rows in the ledgers. */
  void discard() {
    LOG.info("Removing what job {} created", job.id().id());
    steps().discard();
    state.ownership().release();
    OwnedDatabase.writable(databases).forEach(database -> database.ledger().deleteUnfinished());
  }

  private Set<Fact> facts() {
    Set<Fact> facts = state.facts(controls);
    if (!context.checkpoints().isEmpty()) {
      facts.add(Fact.BEGUN);
    }
    return facts;
  }
}
