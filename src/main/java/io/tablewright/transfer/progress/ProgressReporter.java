package io.tablewright.transfer.progress;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.Problem;
import io.tablewright.common.concurrent.MonotonicClock;
import io.tablewright.ledger.WorkId;
import io.tablewright.transfer.checkpoint.CheckpointStore;
import io.tablewright.transfer.job.Batches;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.throttle.ThrottleState;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Turns what a runner's threads report into a {@link JobStatus}, {@link JobEvent}s and log lines.
 *
 * <p>Lock order: while it holds its monitor, the reporter reads the pipeline and calls the {@link
 * JobListener}. So no part of a pipeline may call the reporter while holding a monitor that a
 * reading takes. The comment of {@code transfer.pipeline} has the whole order.
 */
public final class ProgressReporter implements CutoverTimer.Output {
  private static final Logger LOG = LoggerFactory.getLogger(ProgressReporter.class);
  private static final String PREPARING_CUTOVER = "Verified, and preparing to cut over.";

  private final CheckpointStore checkpoints;
  private final JobListener listener;

  @GuardedBy("this")
  private final ProgressEstimator estimator = new ProgressEstimator(MonotonicClock.INSTANCE);

  @GuardedBy("this")
  private final ShardProgressTracker shards;

  @GuardedBy("this")
  private Activity activity;

  @GuardedBy("this")
  private @Nullable Plan plan;

  @GuardedBy("this")
  private JobStatus.Progress progress;

  @GuardedBy("this")
  private JobStatus.CutoverRecord cutover;

  @GuardedBy("this")
  private @Nullable Supplier<PipelineSnapshot> pipeline;

  @GuardedBy("this")
  private @Nullable ThrottleState throttling;

  @GuardedBy("this")
  private List<JobStatus.TableProgress> tables = List.of();

  @GuardedBy("this")
  private JobResult result;

  /** While set, the phase is that of the revert's own transfer, and is shown as Reverting. */
  @GuardedBy("this")
  private boolean reverting;

  public ProgressReporter(JobStatus previous, CheckpointStore checkpoints, JobListener listener) {
    this.checkpoints = checkpoints;
    this.listener = listener;
    reverting = previous.phase() == Phase.Reverting;
    shards = new ShardProgressTracker(previous.shards());
    result = previous.result();
    activity =
        Activity.of(
            previous.phase().isFinal() || reverting ? Phase.Pending : previous.phase(),
            "Connecting.");
    plan = previous.plan();
    progress = previous.progress();
    cutover = previous.cutover();
  }

  public synchronized JobStatus status() {
    readPipeline();
    Phase phase = activity.phase();
    return new JobStatus(
        reverting ? Phase.Reverting : phase,
        activity.describe(throttling, estimator.isFallingBehind()),
        activity.problem(),
        activity.waiting() == Activity.Waiting.SUSPENDED,
        activity.isCopied(),
        activity.isCaughtUp(progress.lag()),
        activity.isVerified(),
        plan,
        activity.isVerified() ? progress.finished() : progress,
        cutover,
        checkpoints.json(),
        throttling,
        shards.shardsForPhase(phase),
        phase.isFinal() ? List.of() : tables,
        result);
  }

  private synchronized void readPipeline() {
    if (pipeline != null) {
      PipelineSnapshot reading = pipeline.get();
      checkpoints.save(reading.checkpoint());
      throttling = reading.throttling();
      shards.update(reading.shards());
      tables = TableProgressReader.of(reading.tables(), reading.checkpoint());
      progress =
          estimator
              .measure(reading, activity.phase(), requireNonNullElse(plan, Plan.NONE))
              .plus(progress.mismatches(), progress.resyncs());
    }
  }

  /** From now on, each status takes a reading of the pipeline and saves its checkpoint. */
  public synchronized void attach(Supplier<PipelineSnapshot> readings) {
    pipeline = readings;
    readPipeline();
  }

  /** Shows how far the batches of a statement have got. Their progress is in the ledger. */
  public synchronized void batchesRunning(Batches batches, @Nullable ThrottleState throttle) {
    throttling = throttle;
    progress = estimator.measureBatches(batches.rowsDone(), batches.size().rows());
    waiting(Phase.Copying, batches.description());
  }

  /** Saves the last checkpoint of a pipeline whose threads have ended, and drops its rates. */
  public synchronized void detach() {
    readPipeline();
    pipeline = null;
    throttling = null;
    estimator.reset();
    progress = progress.idle();
  }

  /** A resumed job keeps its first estimates, and a revert shows the plan that it undoes. */
  public synchronized void planned(Plan latest) {
    if (plan == null
        || !(reverting || (!checkpoints.isEmpty() && plan.hash().equals(latest.hash())))) {
      plan = latest;
    }
    listener.onStatusChanged();
  }

  public synchronized void shardsFound(List<JobSteps.ShardState> states) {
    shards.setStates(states);
  }

  /**
   * Reports which job runs. The checkpoint of any other job is dropped, and so are its counts
   * unless {@code keepsCounts}.
   */
  public synchronized void jobSelected(WorkId job, boolean isRevert, boolean keepsCounts) {
    if (isRevert && checkpoints.isEmpty() && activity.problem() == null) {
      event(JobEvent.Kind.Reverting, "Reverting.");
    }
    if (checkpoints
        .load()
        .map(stored -> !stored.work().equals(job.id()))
        .orElse(isRevert || reverting)) {
      checkpoints.clear();
      if (!keepsCounts || isRevert != reverting) {
        progress = JobStatus.NEW.progress();
        cutover = JobStatus.NEW.cutover();
      }
      shards.clear();
      tables = List.of();
      replaceActivity(activity.withPhase(Phase.Pending));
    }
    reverting = isRevert;
  }

  public synchronized void setResult(JobResult latest) {
    result = latest;
  }

  public synchronized JobResult result() {
    return result;
  }

  public synchronized void transferStarting(boolean resumed) {
    if (!resumed) {
      Plan known = requireNonNull(plan);
      event(
          JobEvent.Kind.Planned,
          known.tables() == 0
              ? "Planned changes that copy no rows."
              : "Planned a copy of about %d rows.".formatted(known.estimatedRows()));
    } else if (!reverting || !checkpoints.isEmpty()) {
      event(JobEvent.Kind.Resumed, "Resuming where the work was left.");
    }
  }

  public void working(Phase phase, String message) {
    show(Activity.of(phase, message));
  }

  /** Like {@link #working}, for polling loops: the listener is told only of a change. */
  public synchronized void waiting(Phase phase, String message) {
    if (activity.phase() != phase
        || !activity.message().equals(message)
        || activity.problem() != null) {
      working(phase, message);
    }
  }

  /** Reports that a hold, the window or the throttle keeps the cutover from starting. */
  public synchronized void cutoverHeld(String message) {
    waiting(Phase.AwaitingCutover, message);
    activity = activity.withWaiting(Activity.Waiting.CUTOVER_HELD);
  }

  /** Takes back the message of {@link #cutoverHeld}, if it is still shown. */
  public synchronized void cutoverReleased() {
    if (activity.waiting() == Activity.Waiting.CUTOVER_HELD) {
      working(Phase.AwaitingCutover, PREPARING_CUTOVER);
    }
  }

  /** {@code rows} is empty for a job that copies no table. */
  public synchronized void verified(OptionalLong rows) {
    rows.ifPresent(
        count ->
            event(JobEvent.Kind.Verified, "Verified %d rows against the source.".formatted(count)));
    working(Phase.AwaitingCutover, PREPARING_CUTOVER);
  }

  public void mismatchesRepaired(TableTransfer table, long rows, String message) {
    String database = table.sources().size() == 1 ? table.sources().get(0).toString() : "";
    count(
        rows,
        0,
        new JobEvent(
            JobEvent.Kind.MismatchRepaired, message, database, table.table().name().table()));
  }

  public void resync(String cause) {
    count(
        0,
        1,
        new JobEvent(
            JobEvent.Kind.Resync,
            "Every row will be verified again, because " + cause + ".",
            "",
            ""));
  }

  /** Adds to the counts of mismatches and resyncs, with the event that explains them. */
  public synchronized void count(long mismatches, int resyncs, JobEvent event) {
    progress = progress.plus(mismatches, resyncs);
    event(event);
  }

  /** Returns the number of this cutover attempt. */
  public synchronized int cutoverStarted() {
    cutover = cutover.withNextAttempt();
    event(JobEvent.Kind.CutoverStarted, "Locking the source to cut over.");
    working(Phase.CuttingOver, "Cutting over.");
    return cutover.attempts();
  }

  public synchronized void cutoverDeferred(String obstacle, List<String> blockers) {
    cutover = cutover.withBlockers(blockers);
    String cause =
        blockers.isEmpty() ? obstacle : "it is blocked by " + String.join(" and ", blockers);
    String message = "The cutover was postponed, because " + cause + ". It will be tried again.";
    LOG.info("{}", message);
    event(JobEvent.Kind.CutoverDeferred, message);
    working(Phase.AwaitingCutover, message);
  }

  @Override
  public synchronized void stalled(Duration stall) {
    cutover = cutover.withStall(stall);
  }

  @Override
  public synchronized void stallExceeded(String message, boolean first) {
    if (first) {
      cutover = cutover.withOverrun();
    }
    event(JobEvent.Kind.StallExceeded, message);
    listener.onStatusChanged();
  }

  @Override
  public void stallEnded(Duration stall) {
    timed(JobListener.TimedStep.STALL, stall);
  }

  public synchronized void suspended() {
    LOG.info("Suspended in phase {}", activity.phase());
    event(JobEvent.Kind.Suspended, "Suspended.");
    show(
        Activity.of(activity.phase(), "Suspended. Set suspend to false to go on.")
            .withWaiting(Activity.Waiting.SUSPENDED));
  }

  /** Shows why the job is retrying or stalled. Only a new reason makes an event. */
  public synchronized void delayedBy(Problem problem) {
    Problem shown = activity.problem();
    if (shown == null || shown.reason() != problem.reason()) {
      event(JobEvent.of(problem));
    }
    show(Activity.of(activity.phase(), problem));
  }

  /** Takes back the problem of {@link #delayedBy}, if it is still shown, and keeps the phase. */
  public synchronized void delayEnded(Function<Phase, String> messageOf) {
    if (activity.problem() != null) {
      working(activity.phase(), messageOf.apply(activity.phase()));
    }
  }

  public synchronized void awaitingApproval(Problem refusal) {
    LOG.info("Waiting for the user after {}: {}", refusal.reason(), refusal.getMessage());
    checkpoints.clear();
    replaceActivity(activity.withPhase(Phase.Pending));
    delayedBy(refusal);
  }

  public void completed(boolean isRevert, String message) {
    end(
        isRevert ? JobEvent.Kind.Reverted : JobEvent.Kind.Completed,
        Activity.of(isRevert ? Phase.Reverted : Phase.Completed, message));
  }

  /** A cancelled revert leaves the work Completed. */
  public void cancelled(boolean isRevert, String message) {
    end(
        JobEvent.Kind.Cancelled,
        Activity.of(isRevert ? Phase.Completed : Phase.Cancelled, message));
  }

  /** A failed revert leaves the work Completed. */
  public void failed(boolean isRevert, Problem failure) {
    end(
        JobEvent.Kind.Failed,
        isRevert
            ? Activity.of(Phase.Completed, failure.withContext("The revert has stopped."))
            : Activity.of(Phase.Failed, failure));
  }

  private synchronized void end(JobEvent.Kind kind, Activity last) {
    checkpoints.clear();
    reverting = false;
    event(kind, last.message());
    show(last);
  }

  public void event(JobEvent.Kind kind, String message) {
    event(new JobEvent(kind, message, "", ""));
  }

  public void event(JobEvent event) {
    listener.onEvent(event);
  }

  public void timed(JobListener.TimedStep step, Duration duration) {
    listener.timed(step, duration);
  }

  public void throttleChanged() {
    listener.onStatusChanged();
  }

  private synchronized void show(Activity next) {
    replaceActivity(next);
    listener.onPhase(reverting ? Phase.Reverting : next.phase(), next.problem());
    listener.onStatusChanged();
  }

  private synchronized void replaceActivity(Activity next) {
    if (next.phase() != activity.phase()) {
      LOG.info(
          "Phase {} -> {}{}: {}",
          activity.phase(),
          next.phase(),
          reverting ? " of the revert" : "",
          next.message());
    }
    activity = next;
  }
}
