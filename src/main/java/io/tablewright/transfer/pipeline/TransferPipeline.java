package io.tablewright.transfer.pipeline;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.transfer.Deferral;
import io.tablewright.transfer.apply.ChangeApplier;
import io.tablewright.transfer.apply.CopyAndVerifyScans;
import io.tablewright.transfer.apply.TargetWriteMonitor;
import io.tablewright.transfer.checkpoint.Checkpoint;
import io.tablewright.transfer.checkpoint.ResumePoint;
import io.tablewright.transfer.chunk.ChunkScan;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.copy.ChunkCopier;
import io.tablewright.transfer.copy.IndexBuilder;
import io.tablewright.transfer.cutover.CutoverAttempts;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.progress.CutoverTimer;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.progress.ProgressReporter;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.stream.BinlogStream;
import io.tablewright.transfer.stream.BinlogStreams;
import io.tablewright.transfer.sync.Syncer;
import io.tablewright.transfer.throttle.Throttle;
import io.tablewright.transfer.throttle.ThrottleState;
import io.tablewright.transfer.verify.Verifier;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;

/**
 * One run of copy, stream, verify and cutover. After any error, a new one resumes the checkpoint.
 */
public final class TransferPipeline implements Pipeline {
  /** How soon a waiting transfer notices a resync. An edit of the controls wakes it at once. */
  private static final Duration GLANCE = Duration.ofMillis(200);

  private final PreparedTransfer prepared;
  private final Checkpoint start;
  private final Supplier<Controls> controls;
  private final Tuning tuning;
  private final ProgressReporter report;
  private final CutoverTimer timer;
  private final TaskScope scope;
  private final BinlogStreams streams;
  private final CopyAndVerifyScans passes;
  private final Syncer syncer;
  private final Verifier verifier;
  private final IndexBuilder indexes;
  private final Throttle throttle;
  private final TargetWriteMonitor intrusions;
  private final boolean resumed;
  private final ChangeApplier follower;
  private final CutoverAttempts cutover;

  public TransferPipeline(
      PreparedTransfer prepared,
      ResumePoint resumption,
      Supplier<Controls> controls,
      Tuning tuning,
      ProgressReporter report,
      CutoverTimer timer) {
    this.timer = timer;
    this.prepared = prepared;
    start = resumption.checkpoint();
    resumed = resumption.resumed();
    this.controls = controls;
    this.tuning = tuning;
    this.report = report;
    List<TableTransfer> tables = prepared.tables();
    List<OwnedDatabase> sources = prepared.sources();
    scope = new TaskScope("transfer-" + start.work());
    streams = BinlogStreams.of(sources, prepared::watches, start.positions(), false);
    passes = new CopyAndVerifyScans(tables, start, tuning.maxChunkRows(), report::resync);
    syncer =
        new Syncer(
            tuning.grace(),
            table ->
                !table.holdsOwnValues()
                    && prepared.cascades().values().stream().allMatch(List::isEmpty),
            (table, keys) -> streams.changes().carryKeys(tables.indexOf(table), keys));
    verifier = new Verifier(tables, streams, syncer, tuning.grace(), passes, report::mismatches);
    indexes = new IndexBuilder(tables, prepared.targets(), tuning.maxChunkRows());
    throttle =
        new Throttle(
            prepared.databases(), sources.size(), () -> controls.get().limits(), report::changed);
    intrusions = new TargetWriteMonitor(prepared);
    follower =
        new ChangeApplier(
            prepared, streams, passes, syncer, verifier, indexes, intrusions, scope, this::threads);
    cutover = new CutoverAttempts(prepared, follower, passes, scope, report, timer);
  }

  /**
   * Unless it has cut over, it closes the databases, which is what ends its threads' statements.
   */
  @Override
  public boolean run() {
    report.follow(this::gauge);
    boolean cutOver;
    try {
      streams.start(scope::fork);
      scope.fork(this::coordinate);
      scope.await();
    } finally {
      cutover.forbid(controls.get().cutover().maxStall().plusSeconds(5));
      cutOver = cutover.hasSucceeded();
      scope.interrupt();
      streams.cut();
      intrusions.cut();
      throttle.close();
      if (!cutOver) {
        prepared.databases().forEach(OwnedDatabase::close);
      }
      scope.awaitTermination();
      // A reading that was under way may have connected again.
      throttle.close();
      report.stopFollowing();
    }
    return cutOver;
  }

  @Override
  public void stop() {
    scope.finish();
  }

  @Override
  public synchronized void wake() {
    notifyAll();
  }

  private void coordinate() {
    if (!resumed) {
      indexes.defer(controls.get().copy().deferIndexes());
    }
    indexes.survey();
    if (passes.hasBegunVerifying()) {
      intrusions.start(scope, start.watched());
    }
    // What was logged before the stream's start must be visible to the first chunk.
    streams.mark();
    throttle.measure();
    scope.fork(throttle::watch);
    scope.fork(() -> follower.follow(throttle));
    if (!passes.isCopied()) {
      copy();
    }
    if (hasRows()) {
      report.working(Phase.Streaming, "Applying the changes that were made meanwhile.");
      throttle.awaitClear();
    }
    intrusions.start(scope, List.of());
    // Rounds verify their keys from here on. The catch-up outlasts any round that did not.
    passes.verification();
    follower.catchUp();
    ChunkScan verified = null;
    if (passes.expectsDifferences() && indexes.remaining() > 0) {
      // The repairs may be too many for a build to keep track of.
      verified = passes.verification();
      verify(verified);
    }
    scope.fork(() -> indexes.run(scope, throttle));
    boolean announced = false;
    while (!cutover.hasSucceeded()) {
      ChunkScan sweep = passes.verification();
      if (!sweep.equals(verified)) {
        verify(sweep);
        verified = sweep;
        announced = false;
      } else if (indexes.remaining() > 0) {
        report.waiting(
            Phase.Verifying, "Every row has been compared. Building the deferred indexes.");
        indexes.await(GLANCE);
      } else if (!announced) {
        report.verified(hasRows() ? OptionalLong.of(sweep.state().rows()) : OptionalLong.empty());
        announced = true;
      } else {
        tryToCutOver();
      }
    }
    scope.finish();
  }

  private void copy() {
    if (controls.get().copy().deferIndexes() == Deferral.Never && indexes.remaining() > 0) {
      report.working(Phase.Copying, "Building the indexes that were deferred so far.");
      indexes.run(scope, throttle);
    }
    report.working(Phase.Copying, "Copying rows.");
    passes
        .copy()
        .run(
            scope,
            this::threads,
            throttle,
            new ChunkCopier(prepared.tables(), syncer, tuning, controls));
    report.notice(JobEvent.Kind.Copied, "Copied %d rows.".formatted(passes.copy().state().rows()));
  }

  private void tryToCutOver() {
    Controls obeyed = controls.get();
    Optional<String> hindrance = hindrance(obeyed);
    if (hindrance.isPresent()) {
      if (postponement(obeyed).isPresent()) {
        timer.unblocked();
      }
      report.held(hindrance.get());
    } else if (cutover.isDue(obeyed)) {
      report.released();
      cutover.attempt(controls, () -> hindrance(controls.get()).isEmpty());
      return;
    }
    synchronized (this) {
      Waits.until(this, () -> !controls.get().equals(obeyed), GLANCE);
    }
  }

  /** What keeps a cutover from beginning. */
  private Optional<String> hindrance(Controls obeyed) {
    // The blocker that forceAfter is to kill may itself be why so many threads are running.
    boolean forced = cutover.isBlocked() && cutover.mayForce(obeyed);
    return postponement(obeyed)
        .or(
            () ->
                throttle
                    .pause()
                    .filter(pause -> !forced || pause.cause() != ThrottleState.Cause.ThreadsRunning)
                    .map(_pause -> "The cutover waits while the work is throttled."))
        .map(why -> (hasRows() ? "Verified and following the source. " : "Ready. ") + why);
  }

  /** How the user has postponed the cutover. */
  private static Optional<String> postponement(Controls obeyed) {
    if (obeyed.cutover().hold()) {
      return Optional.of("Set cutover.hold to false to cut over.");
    }
    return Optional.ofNullable(obeyed.cutover().window())
        .flatMap(window -> window.nextOpening(Instant.now()))
        .map(opening -> "Waiting for cutover.window, which opens at " + opening + ".");
  }

  private boolean hasRows() {
    return !prepared.tables().isEmpty();
  }

  private void verify(ChunkScan sweep) {
    if (!hasRows()) {
      return;
    }
    report.working(
        Phase.Verifying,
        "Comparing every row with the source"
            + (indexes.remaining() > 0 ? ", and building the deferred indexes." : "."));
    // A build has stretches on one core, and would be left to end alone if it got no head start.
    sweep.run(
        scope,
        () -> indexes.isBuilding() ? Math.max(1, threads() / 4) : threads(),
        throttle,
        verifier::verifyChunk);
    prepared.tables().forEach(table -> verifier.reportStrays(table, table.removeStrays()));
  }

  private int threads() {
    return controls.get().copy().threads();
  }

  private ProgressReporter.Gauge gauge() {
    List<BinlogPosition> watched = intrusions.positions();
    List<BinlogPosition> positions = streams.changes().settledPositions();
    return new ProgressReporter.Gauge(
        passes.checkpoint(start, positions, watched.isEmpty() ? start.watched() : watched),
        streams.lag(),
        streams.changes().backlog(),
        indexes.deferred(),
        indexes.remaining(),
        throttle.throttling().orElse(null),
        this::progressOf,
        prepared.tables());
  }

  private JobStatus.ShardProgress progressOf(JobSteps.ShardState shard) {
    Optional<ChunkScan> verification =
        passes.hasBegunVerifying() ? Optional.of(passes.verification()) : Optional.empty();
    Phase phase =
        !passes.copy().isDone(shard.name())
            ? Phase.Copying
            : verification
                .map(sweep -> sweep.isDone(shard.name()) ? Phase.AwaitingCutover : Phase.Verifying)
                .orElse(Phase.Streaming);
    return new JobStatus.ShardProgress(
        shard.name(),
        phase,
        passes.copy().state().counts().getOrDefault(shard.name(), 0L),
        verification.map(sweep -> sweep.state().counts().getOrDefault(shard.name(), 0L)).orElse(0L),
        streams.sources().stream()
            .filter(stream -> stream.database().equals(shard.database()))
            .findFirst()
            .map(BinlogStream::delay)
            .orElse(null));
  }
}
