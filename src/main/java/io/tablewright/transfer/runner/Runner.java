package io.tablewright.transfer.runner;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.MonotonicClock;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.transfer.checkpoint.CheckpointStore;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.pipeline.Pipeline;
import io.tablewright.transfer.progress.CutoverTimer;
import io.tablewright.transfer.progress.JobListener;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.progress.ProgressReporter;
import io.tablewright.transfer.stream.BinlogStream;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/**
 * Drives one job to its end, on a thread of its own. There is no separate path for a restart: every
 * attempt, the first included, recovers as if the process had just crashed.
 *
 * <ol>
 *   <li>Connect to every database of the job.
 *   <li>Check that they are the databases on which the checkpoint was made.
 *   <li>Take over each ledger. That raises the epoch and kills the connections of the previous
 *       owner, which can therefore write nothing more.
 *   <li>Read from the ledgers how far a cutover got, and finish or undo it ({@code
 *       JobSteps#recover}). This precedes any cancel or suspend, so that neither can leave the
 *       application's writes refused.
 *   <li>Decide whether the job is complete, is discarded, waits, or goes on ({@link Transitions}).
 *   <li>Resume from the checkpoint. Every write is a sync and can be repeated, so an old
 *       checkpoint, or none, costs only time.
 * </ol>
 *
 * <p>The runner is a state machine. Each {@link RunnerState} ends in a {@link Decision}, which
 * {@link #apply} carries out:
 *
 * <pre>
 * CONNECTING  to RECOVERING, or ENDED (closed, invalid, or known to be complete)
 * RECOVERING  to RUNNING, SUSPENDED, or ENDED (complete, cancelled or failed)
 * RUNNING     to ENDED (complete, or waiting for an approval)
 * any state   to BACKING_OFF after an error or a stall
 * any state   to CONNECTING for the next attempt or the next job
 * </pre>
 *
 * <p>Lock order: this monitor, then the pipeline's.
 */
public final class Runner implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Runner.class);
  private static final Duration SUSPENDED_POLL_INTERVAL = Duration.ofSeconds(10);
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(8);

  private final Job job;
  private final ProgressReporter reporter;
  private final CutoverTimer timer;
  private final RetryBackoff backoff;
  private final JobAttempt.Context context;
  private final Thread thread;

  /** The open databases. {@link #close} closes them from another thread. */
  private final List<OwnedDatabase> databases = new CopyOnWriteArrayList<>();

  // Written under this monitor, so that a waiting runner is woken, and read without it.
  private volatile Controls controls;
  private volatile boolean closing;

  @GuardedBy("this")
  private @Nullable Pipeline pipeline;

  // Only the runner's thread uses the fields below.
  private Controls controlsAtAttemptStart;

  /** Null until {@link Job} has said which job is due. */
  private @Nullable JobState current;

  private @Nullable JobAttempt attempt;

  /** The error that ended the last attempt. */
  private @Nullable Problem error;

  private Runner(
      Job job, Controls controls, JobStatus previous, Tuning tuning, JobListener listener) {
    this.job = job;
    this.controls = controls;
    controlsAtAttemptStart = controls;
    CheckpointStore checkpoints = new CheckpointStore(previous.checkpoint());
    reporter = new ProgressReporter(previous, checkpoints, listener);
    timer =
        new CutoverTimer(
            InstantSource.system(), () -> this.controls.cutover().maxStall(), reporter);
    if (previous.phase() == Phase.CuttingOver) {
      timer.outcomeUnknown();
    }
    backoff = new RetryBackoff(MonotonicClock.INSTANCE, tuning.retryPause());
    context =
        new JobAttempt.Context(
            databases, () -> this.controls, tuning, checkpoints, reporter, timer);
    thread = new Thread(this::run, "runner-" + job.id().id());
    thread.setDaemon(true);
  }

  /** Starts the job, or resumes it from the last status of an earlier runner. */
  public static Runner start(
      Job job, Controls controls, JobStatus previous, Tuning tuning, JobListener listener) {
    Runner runner = new Runner(job, controls, previous, tuning, listener);
    runner.thread.start();
    return runner;
  }

  /** The job's status now, with its latest checkpoint. */
  public JobStatus status() {
    return reporter.status();
  }

  /** Replaces the controls. A pipeline that cannot follow the change while it runs is restarted. */
  public synchronized void updateControls(Controls next) {
    Controls previous = controls;
    controls = next;
    if (pipeline != null && previous.needsRestartFor(next)) {
      pipeline.stop();
    } else if (pipeline != null) {
      pipeline.controlsChanged();
    }
    notifyAll();
  }

  /**
   * Stops the runner. A cutover that is under way gets {@link #STOP_TIMEOUT} to end, and then the
   * connections are closed. The status keeps the last checkpoint.
   */
  @Override
  public void close() {
    synchronized (this) {
      closing = true;
      if (pipeline != null) {
        pipeline.stop();
      }
      notifyAll();
    }
    try {
      thread.join(STOP_TIMEOUT.toMillis());
      disconnect();
      thread.interrupt();
      thread.join(1_000);
    } catch (InterruptedException e) {
      disconnect();
      Thread.currentThread().interrupt();
    }
  }

  private void run() {
    MDC.put(LogContext.WORK, job.id().toString());
    RunnerState state = RunnerState.CONNECTING;
    try {
      while (state != RunnerState.ENDED) {
        try {
          state = apply(perform(state));
        } catch (RuntimeException e) {
          // Closing breaks the connections on purpose, so its errors are not reported.
          state = apply(closing ? Decision.STOP : decideAfter(e));
        }
      }
    } finally {
      disconnect();
      closeAttempt();
      timer.attemptEnded();
    }
  }

  /** Does the work of one state. */
  private Decision perform(RunnerState state) {
    return switch (state) {
      case CONNECTING -> connect();
      case RECOVERING -> attempt().recover();
      case RUNNING -> runJob();
      case SUSPENDED -> awaitResume();
      case BACKING_OFF -> backOff();
      case ENDED -> Decision.STOP;
    };
  }

  /** Carries out a decision, and returns the next state. */
  private RunnerState apply(Decision decision) {
    LOG.debug("Decision {}, next state {}", decision, decision.next());
    switch (decision) {
      case RECOVER, RESTART, STOP -> {}
      // A job that had failed gets here only once the user has raised attempt.
      case RUN, SUSPEND -> current().clearFailure();
      case RETRY -> reportError(error());
      case RECORD_FAILURE -> {
        LOG.warn("The job has failed with {}: {}", error().reason(), error().getMessage());
        current().recordFailure(error());
      }
      case AWAIT_KEYSPACE ->
          reportError(
              Problem.needsAction(Reason.KeyspaceChanged, attempt().refusal().cause())
                  .withContext("A Keyspace has changed since this work began.")
                  .withRemedy("Restore the Keyspace."));
      case AWAIT_NEW_ATTEMPT ->
          reportError(
              current()
                  .stallOnFailure(controlsAtAttemptStart, attempt().steps().mayBeLeftUnfinished()));
      case START_REVERT -> current = new JobState(current().job().revertJob().orElseThrow(), true);
      case NEXT_JOB -> current = null;
      case DISCARD_SUPERSEDED -> {
        attempt().discard();
        current = null;
      }
      case COMPLETE ->
          reporter.completed(current().isReverting(), current().job().completionMessage());
      case CANCEL -> {
        attempt().discard();
        reportCancelled(current().cancellationMessage(controlsAtAttemptStart, attempt().steps()));
      }
      case LEAVE_UNFINISHED -> {
        attempt().discard();
        reportCancelled("Cancelled. The statements that had run stay in effect.");
      }
      case FAIL -> {
        attempt().discard();
        reporter.failed(current().isReverting(), attempt().steps().explain(current().failure()));
      }
      case CANCEL_UNSTARTED -> reportCancelled("Cancelled before anything was created.");
      case FAIL_UNSTARTED -> reporter.failed(current().isReverting(), attempt().refusal());
      case AWAIT_APPROVAL -> {
        attempt().discard();
        reporter.awaitingApproval(attempt().refusal());
      }
    }
    return decision.next();
  }

  private Decision connect() {
    disconnect();
    if (closing) {
      return Decision.STOP;
    }
    controlsAtAttemptStart = controls;
    backoff.attemptStarted();
    if (current == null) {
      Job due = job.jobToRun(controlsAtAttemptStart);
      current = new JobState(due, due.isRevert());
    }
    closeAttempt();
    attempt = new JobAttempt(current, controlsAtAttemptStart, context);
    return attempt.connect();
  }

  private Decision runJob() {
    try {
      return attempt().run(this::admit);
    } finally {
      synchronized (this) {
        pipeline = null;
      }
    }
  }

  /** Checking and registering under one lock means that no stop can be missed in between. */
  private synchronized boolean admit(Pipeline next) {
    if (closing || controlsAtAttemptStart.needsRestartFor(controls)) {
      return false;
    }
    pipeline = next;
    return true;
  }

  private Decision awaitResume() {
    disconnect();
    reporter.suspended();
    while (!closing && !controlsAtAttemptStart.needsRestartFor(controls)) {
      awaitChangeOf(controls, SUSPENDED_POLL_INTERVAL);
    }
    return Decision.RESTART;
  }

  private Decision backOff() {
    if (!closing) {
      Duration pause = backoff.nextPause(timer.areWritesRefused());
      LOG.info(
          "Retrying in {} ms after {}: {}",
          pause.toMillis(),
          error().reason(),
          error().getMessage());
      awaitChangeOf(controlsAtAttemptStart, pause);
    }
    return Decision.RESTART;
  }

  /** Keeps the exception in {@link #error}, in the form that the user is shown. */
  private Decision decideAfter(RuntimeException exception) {
    Problem problem = toProblem(exception);
    error = problem;
    if (current == null) {
      // No job has been chosen, so there is none to fail.
      return Decision.RETRY;
    }
    if (exception instanceof BinlogStream.BinlogUnavailableException) {
      current.binlogLoss(exception.getMessage());
    }
    Decision decision =
        Transitions.afterError(current.facts(controlsAtAttemptStart), problem.severity());
    if (decision == Decision.RETRY && problem.severity() == Problem.Severity.FAIL) {
      error = problem.withSeverity(Problem.Severity.WAIT);
    }
    return decision;
  }

  private static Problem toProblem(RuntimeException exception) {
    if (exception instanceof Problem problem) {
      return problem;
    }
    if (exception instanceof BinlogStream.BinlogUnavailableException) {
      return Problem.waiting(
          Reason.ServerError,
          "Restarting the binlog stream, because " + exception.getMessage() + ".");
    }
    if (exception instanceof SqlError sql) {
      // The text of any other error may quote a row.
      LOG.debug("MySQL error {}", sql.code(), sql.isEnvironmental() ? sql : null);
      return sql.toProblem();
    }
    LOG.error("Unexpected error", exception);
    return Problem.waiting(
        Reason.InternalError,
        "Unexpected %s; see the operator's log.".formatted(exception.getClass().getSimpleName()));
  }

  private void reportError(Problem problem) {
    error = problem;
    disconnect();
    if (!closing) {
      reporter.delayedBy(problem);
      timer.recoveryFailed(problem);
    }
  }

  private void reportCancelled(String message) {
    reporter.cancelled(current().isReverting(), message);
  }

  /** Waits until the controls differ from {@code known}, the runner is closed, or the timeout. */
  private synchronized void awaitChangeOf(Controls known, Duration timeout) {
    try {
      Waits.until(this, () -> closing || !controls.equals(known), timeout);
    } catch (CancellationException _interrupted) {
      closing = true;
    }
  }

  private void disconnect() {
    databases.forEach(OwnedDatabase::close);
    databases.clear();
  }

  private void closeAttempt() {
    if (attempt != null) {
      attempt.close();
    }
  }

  private JobState current() {
    return requireNonNull(current);
  }

  private JobAttempt attempt() {
    return requireNonNull(attempt);
  }

  private Problem error() {
    return requireNonNull(error);
  }
}
