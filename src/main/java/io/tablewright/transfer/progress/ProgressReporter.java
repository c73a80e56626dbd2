package io.tablewright.transfer.progress;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.transfer.checkpoint.Checkpoint;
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

/** Gathers what a runner's threads have to say into {@link JobStatus}s and notices. */
public final class ProgressReporter implements CutoverTimer.Output {
  private static final Duration CAUGHT_UP = Duration.ofSeconds(5);

  private static final String PREPARING = "Verified, and preparing to cut over.";

  /** The readings of a running transfer. */
  public record Gauge(
      Checkpoint checkpoint,
      Duration lag,
      int backlog,
      int indexesDeferred,
      int indexesToBuild,
      @Nullable ThrottleState throttling,
      Function<JobSteps.ShardState, JobStatus.ShardProgress> shards,
      List<TableTransfer> tables) {}

  private final JobListener listener;
  private final ProgressEstimator pace = new ProgressEstimator();
  private Phase phase;
  private String message;
  private @Nullable Problem problem;
  private boolean suspended;
  private @Nullable Plan plan;
  private JobStatus.Progress progress;
  private JobStatus.CutoverRecord cutover;
  private String checkpoint;
  private long mismatches;
  private int resyncs;

  private @Nullable Supplier<Gauge> gauge;
  private @Nullable ThrottleState throttling;
  private final ShardProgressTracker shards;
  private List<JobStatus.TableProgress> tables = List.of();
  private JobResult findings;
  private boolean held;

  /** While set, the phase is the revert's own, and is shown as Reverting. */
  private boolean reverting;

  public ProgressReporter(JobStatus previous, JobListener listener) {
    this.listener = listener;
    reverting = previous.phase() == Phase.Reverting;
    shards = new ShardProgressTracker(previous.shards());
    findings = previous.findings();
    phase = previous.phase().isFinal() || reverting ? Phase.Pending : previous.phase();
    message = "Connecting.";
    plan = previous.plan();
    progress = previous.progress();
    cutover = previous.cutover();
    checkpoint = previous.checkpoint();
    mismatches = progress.mismatches();
    resyncs = progress.resyncs();
  }

  public synchronized JobStatus snapshot() {
    read();
    boolean done = phase == Phase.Completed || phase == Phase.Reverted;
    boolean verified = done || phase == Phase.AwaitingCutover || phase == Phase.CuttingOver;
    boolean copied = verified || phase == Phase.Streaming || phase == Phase.Verifying;
    Duration lag = progress.lag();
    boolean caughtUp =
        done || (copied && phase != Phase.Streaming && lag != null && lag.compareTo(CAUGHT_UP) < 0);
    String said =
        problem == null && throttling != null
            ? message + " " + throttling.message()
            : problem == null && pace.isFallingBehind()
                ? message + " Writes arrive faster than they can be applied, so the lag is growing."
                : message;
    JobStatus.Progress counts =
        new JobStatus.Progress(
            progress.rowsCopied(),
            progress.rowsVerified(),
            verified ? 100 : progress.percent(),
            progress.rowsPerSecond(),
            verified ? null : progress.eta(),
            lag,
            progress.backlog(),
            progress.indexesToBuild(),
            mismatches,
            resyncs);
    return new JobStatus(
        reverting ? Phase.Reverting : phase,
        said,
        problem,
        suspended,
        copied,
        caughtUp,
        verified,
        plan,
        counts,
        cutover,
        checkpoint,
        throttling,
        shards.at(phase),
        phase.isFinal() ? List.of() : tables,
        findings);
  }

  private void read() {
    if (gauge != null) {
      Gauge now = gauge.get();
      checkpoint = Json.write(now.checkpoint());
      throttling = now.throttling();
      shards.read(now.shards());
      tables = TableProgressReader.of(now.tables(), now.checkpoint());
      progress = pace.measure(now, phase, plan == null ? 0 : plan.estimatedRows());
    }
  }

  public synchronized String checkpoint() {
    return checkpoint;
  }

  public synchronized void follow(Supplier<Gauge> readings) {
    gauge = readings;
    read();
  }

  public synchronized void stopFollowing() {
    read();
    gauge = null;
    throttling = null;
    pace.reset();
    progress =
        new JobStatus.Progress(
            progress.rowsCopied(),
            progress.rowsVerified(),
            progress.percent(),
            0,
            null,
            null,
            0,
            progress.indexesToBuild(),
            mismatches,
            resyncs);
  }

  /** Estimates are kept as they were when the copy began, and a revert shows what it takes back. */
  public synchronized void planned(Plan planned) {
    plan =
        plan != null && (reverting || (!checkpoint.isEmpty() && plan.hash().equals(planned.hash())))
            ? plan
            : planned;
    listener.changed();
  }

  public synchronized void found(List<JobSteps.ShardState> states) {
    shards.found(states);
  }

  /** Forgets the counts and the checkpoint, unless they are those of the work with this id. */
  public synchronized void turnTo(WorkId work, boolean reverts) {
    if (reverts && checkpoint.isEmpty() && problem == null) {
      notice(JobEvent.Kind.Reverting, "Reverting.");
    }
    if (Checkpoint.parse(checkpoint)
        .map(stored -> !stored.work().equals(work.id()))
        .orElse(reverts || reverting)) {
      checkpoint = "";
      progress = JobStatus.NEW.progress();
      cutover = JobStatus.NEW.cutover();
      shards.clear();
      tables = List.of();
      mismatches = 0;
      resyncs = 0;
      phase = Phase.Pending;
    }
    reverting = reverts;
  }

  public synchronized void found(JobResult now) {
    findings = now;
  }

  public synchronized JobResult findings() {
    return findings;
  }

  public void changed() {
    listener.changed();
  }

  public synchronized void starting(boolean resumed) {
    if (resumed) {
      if (!reverting || !checkpoint.isEmpty()) {
        notice(JobEvent.Kind.Resumed, "Resuming where the work was left.");
      }
    } else {
      Plan made = requireNonNull(plan);
      notice(
          JobEvent.Kind.Planned,
          made.tables() == 0
              ? "Planned changes that copy no rows."
              : "Planned a copy of about %d rows.".formatted(made.estimatedRows()));
    }
  }

  public synchronized void working(Phase now, String doing) {
    set(now, doing, null);
  }

  /** Like {@link #working}, for a state that is reported over and over. */
  public synchronized void waiting(Phase now, String doing) {
    if (phase != now || !message.equals(doing) || problem != null) {
      set(now, doing, null);
    }
  }

  public synchronized void held(String why) {
    waiting(Phase.AwaitingCutover, why);
    held = true;
  }

  public synchronized void released() {
    if (held) {
      set(Phase.AwaitingCutover, PREPARING, null);
    }
  }

  /** {@code rows} is empty where nothing is copied. */
  public synchronized void verified(OptionalLong rows) {
    rows.ifPresent(
        count ->
            notice(
                JobEvent.Kind.Verified, "Verified %d rows against the source.".formatted(count)));
    set(Phase.AwaitingCutover, PREPARING, null);
  }

  public synchronized void mismatches(TableTransfer table, long rows, String found) {
    mismatches += rows;
    happened(
        new JobEvent(
            JobEvent.Kind.MismatchRepaired,
            found,
            table.sources().size() == 1 ? table.sources().get(0).toString() : "",
            table.table().name().table()));
  }

  public synchronized void resync(String cause) {
    resyncs++;
    notice(JobEvent.Kind.Resync, "Every row will be verified again, because " + cause + ".");
  }

  public synchronized void cutoverStarted() {
    cutover =
        new JobStatus.CutoverRecord(
            cutover.attempts() + 1, cutover.stall(), cutover.overruns(), List.of());
    notice(JobEvent.Kind.CutoverStarted, "Locking the source to cut over.");
    set(Phase.CuttingOver, "Cutting over.", null);
  }

  @Override
  public synchronized void stalled(Duration stall) {
    Duration longest = cutover.stall();
    if (longest == null || stall.compareTo(longest) > 0) {
      cutover =
          new JobStatus.CutoverRecord(
              cutover.attempts(), stall, cutover.overruns(), cutover.blockers());
    }
  }

  @Override
  public synchronized void stallExceeded(String said, boolean first) {
    if (first) {
      cutover =
          new JobStatus.CutoverRecord(
              cutover.attempts(), cutover.stall(), cutover.overruns() + 1, cutover.blockers());
    }
    notice(JobEvent.Kind.StallExceeded, said);
    listener.changed();
  }

  public synchronized void cutoverDeferred(String obstacle, List<String> blockers) {
    cutover =
        new JobStatus.CutoverRecord(
            cutover.attempts(), cutover.stall(), cutover.overruns(), blockers);
    String why =
        blockers.isEmpty() ? obstacle : "it is blocked by " + String.join(" and ", blockers);
    String said = "The cutover was given up, because " + why + ". It will be tried again.";
    notice(JobEvent.Kind.CutoverDeferred, said);
    set(Phase.AwaitingCutover, said, null);
  }

  public synchronized void suspended() {
    notice(JobEvent.Kind.Suspended, "Suspended.");
    set(phase, "Suspended. Set suspend to false to go on.", null);
    suspended = true;
  }

  public synchronized void hindered(Problem hindrance) {
    if (problem == null || problem.reason() != hindrance.reason()) {
      happened(
          new JobEvent(
              hindrance.severity() == Problem.Severity.STALL
                  ? JobEvent.Kind.Stalled
                  : JobEvent.Kind.Retrying,
              hindrance.getMessage(),
              hindrance.getCause() instanceof SqlError error ? error.server() : "",
              ""));
    }
    set(phase, hindrance.getMessage(), hindrance);
  }

  public synchronized void awaitsConsent(Problem refusal) {
    checkpoint = "";
    phase = Phase.Pending;
    hindered(refusal);
  }

  public synchronized void ended(
      Phase end, JobEvent.Kind kind, String said, @Nullable Problem failure) {
    checkpoint = "";
    reverting = false;
    notice(kind, said);
    set(end, said, failure);
  }

  public void notice(JobEvent.Kind kind, String said) {
    happened(new JobEvent(kind, said, "", ""));
  }

  public void happened(JobEvent notice) {
    listener.happened(notice);
  }

  private void set(Phase now, String said, @Nullable Problem cause) {
    phase = now;
    message = said;
    problem = cause;
    suspended = false;
    held = false;
    listener.changed();
  }
}
