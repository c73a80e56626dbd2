package io.tablewright.transfer.runner;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.transfer.checkpoint.Checkpoint;
import io.tablewright.transfer.checkpoint.ResumePoint;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.pipeline.ComparisonPipeline;
import io.tablewright.transfer.pipeline.Pipeline;
import io.tablewright.transfer.pipeline.TransferPipeline;
import io.tablewright.transfer.plan.ApprovalCheck;
import io.tablewright.transfer.progress.CutoverTimer;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobListener;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.progress.ProgressReporter;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

/**
 * Takes one piece of work to its end, on threads of its own. Each attempt starts as if the process
 * were new: it takes over the ledger, recovers any cutover, and resumes the checkpoint.
 */
public final class Runner implements AutoCloseable {

  private static final Duration LONGEST_PAUSE = Duration.ofSeconds(10);
  private static final Duration STOP_PATIENCE = Duration.ofSeconds(8);

  private final Job job;
  private final Tuning tuning;
  private final ProgressReporter report;
  private final CutoverTimer timer;
  private final Thread thread;
  private final List<OwnedDatabase> databases = new CopyOnWriteArrayList<>();
  private volatile Controls controls;
  private volatile boolean closing;
  private @Nullable Pipeline transfer;

  /** It belongs to the runner's thread, and is null until the ledgers have been asked. */
  private @Nullable JobState leg;

  private Runner(
      Job job, Controls controls, JobStatus previous, Tuning tuning, JobListener listener) {
    this.job = job;
    this.controls = controls;
    this.tuning = tuning;
    report = new ProgressReporter(previous, listener);
    timer =
        new CutoverTimer(InstantSource.system(), () -> this.controls.cutover().maxStall(), report);
    if (previous.phase() == Phase.CuttingOver) {
      timer.outcomeUnknown();
    }
    thread = new Thread(this::run, "runner-" + job.id().id());
    thread.setDaemon(true);
  }

  /** Starts the work, or resumes it from an earlier runner's snapshot. */
  public static Runner start(
      Job job, Controls controls, JobStatus previous, Tuning tuning, JobListener listener) {
    Runner runner = new Runner(job, controls, previous, tuning, listener);
    runner.thread.start();
    return runner;
  }

  public JobStatus snapshot() {
    return report.snapshot();
  }

  public synchronized void control(Controls next) {
    Controls previous = controls;
    controls = next;
    if (transfer != null && previous.needsRestartFor(next)) {
      transfer.stop();
    } else if (transfer != null) {
      transfer.wake();
    }
    notifyAll();
  }

  /**
   * Stops, after letting a cutover that is under way end. The snapshot keeps the last checkpoint.
   */
  @Override
  public void close() {
    synchronized (this) {
      closing = true;
      if (transfer != null) {
        transfer.stop();
      }
      notifyAll();
    }
    try {
      thread.join(STOP_PATIENCE.toMillis());
      disconnect();
      thread.interrupt();
      thread.join(1_000);
    } catch (InterruptedException e) {
      disconnect();
      Thread.currentThread().interrupt();
    }
  }

  private void run() {
    MDC.put("resource", job.id().toString());
    Duration pause = tuning.retryPause();
    while (!closing) {
      Controls obeyed = controls;
      long start = System.nanoTime();
      Optional<Problem> hindrance;
      try {
        if (attempt(obeyed)) {
          return;
        }
        hindrance = Optional.empty();
      } catch (RuntimeException e) {
        hindrance =
            closing
                ? Optional.empty()
                : leg == null ? Optional.of(JobState.explain(job.id(), e)) : leg.diagnose(e);
      } finally {
        disconnect();
      }
      if (hindrance.isPresent()) {

        report.hindered(hindrance.get());
        timer.recoveryFailed(hindrance.get());
        // No backoff while the application's writes are refused.
        boolean urgent = timer.areWritesRefused();
        pause =
            urgent || System.nanoTime() - start > 3 * LONGEST_PAUSE.toNanos()
                ? tuning.retryPause()
                : pause;
        awaitChange(obeyed, pause);
        pause = Collections.min(List.of(pause.multipliedBy(2), LONGEST_PAUSE));
      }
    }
  }

  /** Returns whether the runner has nothing more to do. */
  private boolean attempt(Controls obeyed) {
    JobState now = leg == null ? new JobState(job.due(obeyed), false) : leg;
    leg = now;
    try {
      connect(now.job, databases);
    } catch (Problem | SqlError e) {
      if (e instanceof Problem problem && problem.severity() == Problem.Severity.FAIL) {
        // Work that has begun was possible once, and still holds what it created.
        if (!report.checkpoint().isEmpty()) {
          throw Problem.stall(
              Reason.KeyspaceChanged,
              "A Keyspace has changed since this work began. Restore it. " + problem.getMessage());
        }
        return end(
            now,
            obeyed.lifecycle().cancel() ? null : problem,
            "Cancelled before anything was created.");
      }
      if ((now.reverts || !obeyed.lifecycle().revert()) && now.job.isKnownComplete()) {
        return arrive(now);
      }
      throw e;
    }
    Checkpoint.parse(report.checkpoint())
        .ifPresent(stored -> now.requireSameDatabases(stored, databases));
    now.tenure.takeOver(databases);
    if (!now.reportedSkips && !now.isCancelled(obeyed)) {
      now.reportedSkips = true;
      now.job
          .skipWarnings(databases.get(0).server())
          .forEach(warning -> report.notice(JobEvent.Kind.StatementsSkipped, warning));
    }
    JobSteps work = now.job.on(List.copyOf(databases), () -> controls);
    boolean complete = work.recover(timer);
    timer.recovered();
    if (complete) {
      return completed(now, work, obeyed);
    }
    report.turnTo(now.job.id(), now.reverts);
    report.found(work.shardStates());
    boolean givenUp =
        work.isIrrevocable()
            && now.failure != null
            && now.isCancelled(obeyed)
            && work.mayBeLeftUnfinished();
    if (work.isIrrevocable() && !givenUp) {
      now.stallIfFailed(obeyed, work.mayBeLeftUnfinished());
    } else if (now.failure != null || now.isCancelled(obeyed)) {
      discard(now, work);
      return end(now, givenUp ? null : now.failure, now.farewell(obeyed, work, givenUp));
    }
    if (obeyed.lifecycle().suspend()) {
      disconnect();
      report.suspended();
      while (!closing && !obeyed.needsRestartFor(controls)) {
        awaitChange(controls, LONGEST_PAUSE);
      }
      return false;
    }
    return carryOut(now, work, obeyed);
  }

  private boolean carryOut(JobState now, JobSteps work, Controls obeyed) {
    boolean irrevocable = work.isIrrevocable();
    try {
      Optional<PreparedTransfer> prepared =
          work.prepare(
              plan -> {
                report.planned(plan);
                if (!irrevocable && !now.reverts) {
                  ApprovalCheck.require(plan, obeyed);
                }
              });
      report.found(work.shardStates());
      return prepared
              .map(
                  some ->
                      transfer(
                          now,
                          some,
                          obeyed,
                          () -> irrevocable ? controls.withoutDelays() : controls))
              .orElse(true)
          && work.recover(timer)
          && completed(now, work, obeyed);
    } catch (Problem e) {
      if (!ApprovalCheck.isAskedBy(e.reason()) || !report.checkpoint().isEmpty()) {
        throw e;
      }
      discard(now, work);
      report.awaitsConsent(e);
      return true;
    }
  }

  /** Adds each database as it is opened, so that the caller can close them whatever happens. */
  static void connect(Job current, List<OwnedDatabase> databases) {
    current.requireFit();
    Map<String, Endpoint> seen = new HashMap<>();
    for (Endpoint endpoint : current.endpoints()) {
      OwnedDatabase database = OwnedDatabase.open(endpoint, current.id());
      databases.add(database);
      Endpoint same = seen.put(database.server().uuid() + "/" + database.name(), endpoint);
      if (same != null) {
        throw Problem.failure(
            Reason.SourceIsTarget,
            "%s and %s are one database, which cannot be two shards. Give each a database of its own."
                .formatted(same, endpoint));
      }
    }
  }

  private boolean transfer(
      JobState now, PreparedTransfer prepared, Controls obeyed, Supplier<Controls> live) {
    Optional<Checkpoint> stored = Checkpoint.parse(report.checkpoint());
    Optional<ResumePoint> resumption =
        Optional.ofNullable(prepared.cutover())
            .map(_cutover -> ResumePoint.decide(prepared, stored, now.lostLog));
    resumption.ifPresent(start -> report.starting(start.resumed()));
    Pipeline running =
        resumption
            .<Pipeline>map(
                start -> new TransferPipeline(prepared, start, live, tuning, report, timer))
            .orElseGet(() -> new ComparisonPipeline(prepared, stored, live, tuning, report));
    synchronized (this) {
      if (closing || obeyed.needsRestartFor(controls)) {
        return false;
      }
      transfer = running;
    }
    now.lostLog = null;
    resumption.map(ResumePoint::gap).ifPresent(report::resync);
    try {
      return running.run();
    } finally {
      synchronized (this) {
        transfer = null;
      }
    }
  }

  private void discard(JobState now, JobSteps work) {
    work.discard();
    now.tenure.giveUp();
    databases.forEach(database -> database.ledger().forget());
  }

  /** A revert that any ledger knows of is taken up, if only to be called off or found complete. */
  private boolean completed(JobState now, JobSteps work, Controls obeyed) {
    if (!work.findings().equals(JobResult.NONE)) {
      report.found(work.findings());
    }
    if (now.job.isSuperseded()) {
      leg = null;
      return false;
    }
    Optional<Job> back =
        now.job
            .reversal()
            .filter(
                reversal ->
                    (obeyed.lifecycle().revert() && !obeyed.lifecycle().cancel())
                        || databases.stream()
                            .anyMatch(
                                database ->
                                    database.ledger().of(reversal.id()).find().isPresent()));
    if (back.isPresent()) {
      leg = new JobState(back.get(), true);
      return false;
    }
    return arrive(now);
  }

  private boolean arrive(JobState now) {
    report.ended(
        now.reverts ? Phase.Reverted : Phase.Completed,
        now.reverts ? JobEvent.Kind.Reverted : JobEvent.Kind.Completed,
        now.job.outcome(),
        null);
    return true;
  }

  private boolean end(JobState now, @Nullable Problem cause, String farewell) {
    if (now.job.isSuperseded()) {
      leg = null;
      return false;
    }
    if (cause == null) {
      report.ended(
          now.reverts ? Phase.Completed : Phase.Cancelled, JobEvent.Kind.Cancelled, farewell, null);
    } else {
      Problem failure =
          now.reverts
              ? Problem.failure(cause.reason(), "The revert has stopped. " + cause.getMessage())
              : cause;
      report.ended(
          now.reverts ? Phase.Completed : Phase.Failed,
          JobEvent.Kind.Failed,
          failure.getMessage(),
          failure);
    }
    return true;
  }

  private synchronized void awaitChange(Controls obeyed, Duration patience) {
    try {
      Waits.until(this, () -> closing || !controls.equals(obeyed), patience);
    } catch (CancellationException _interrupted) {
      closing = true;
    }
  }

  private void disconnect() {
    databases.forEach(OwnedDatabase::close);
    databases.clear();
  }
}
