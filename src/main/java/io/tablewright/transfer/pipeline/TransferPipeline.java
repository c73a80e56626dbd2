package io.tablewright.transfer.pipeline;

import io.tablewright.common.LogContext;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.transfer.Deferral;
import io.tablewright.transfer.apply.ChangeApplier;
import io.tablewright.transfer.apply.CopyAndVerifyScans;
import io.tablewright.transfer.apply.TargetWriteMonitor;
import io.tablewright.transfer.checkpoint.Checkpoint;
import io.tablewright.transfer.checkpoint.RestartPointRecorder;
import io.tablewright.transfer.checkpoint.ResumePoint;
import io.tablewright.transfer.chunk.ChunkScan;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.copy.ChunkCopier;
import io.tablewright.transfer.copy.IndexBuilder;
import io.tablewright.transfer.copy.RejectionScan;
import io.tablewright.transfer.cutover.CutoverAttempts;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.progress.CutoverTimer;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobListener;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.progress.PipelineSnapshot;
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
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Copies, streams, verifies and cuts over, from a checkpoint. The coordinator thread takes these
 * steps, while other threads read the binlogs and apply their changes from the start:
 *
 * <ol>
 *   <li>Drop the targets' deferred indexes, unless rows have been copied already.
 *   <li>Commit a marker, so that everything before the stream's start is visible to the copy.
 *       Everything after it reaches the backlog, so no change is missed.
 *   <li>Look for rows that a target would refuse, and copy the chunks that the checkpoint does not
 *       cover.
 *   <li>Catch up with the backlog. From here on, each round verifies the keys that it syncs.
 *   <li>Verify every chunk, and build the deferred indexes. A resync repeats the verification.
 *   <li>Attempt the cutover whenever the controls allow it, until an attempt succeeds.
 * </ol>
 */
public final class TransferPipeline implements Pipeline {
  private static final Logger LOG = LoggerFactory.getLogger(TransferPipeline.class);

  /** How soon a waiting transfer notices a resync. An edit of the controls wakes it at once. */
  private static final Duration POLL_INTERVAL = Duration.ofMillis(200);

  private final PreparedTransfer prepared;
  private final Checkpoint start;
  private final Supplier<Controls> controls;
  private final Tuning tuning;
  private final ProgressReporter reporter;
  private final CutoverTimer timer;
  private final PipelineLifecycle lifecycle;
  private final TaskScope scope;
  private final BinlogStreams streams;
  private final CopyAndVerifyScans scans;
  private final Syncer syncer;
  private final Verifier verifier;
  private final IndexBuilder indexes;
  private final Throttle throttle;
  private final TargetWriteMonitor targetWrites;
  private final RestartPointRecorder restartPoints;
  private final boolean resumed;
  private final ChangeApplier applier;
  private final CutoverAttempts cutover;

  public TransferPipeline(
      PreparedTransfer prepared,
      ResumePoint resumePoint,
      Supplier<Controls> controls,
      Tuning tuning,
      ProgressReporter reporter,
      CutoverTimer timer) {
    this.timer = timer;
    this.prepared = prepared;
    start = resumePoint.checkpoint();
    resumed = resumePoint.resumed();
    this.controls = controls;
    this.tuning = tuning;
    this.reporter = reporter;
    List<TableTransfer> tables = prepared.tables();
    List<OwnedDatabase> sources = prepared.sources();
    lifecycle = new PipelineLifecycle("transfer-" + start.work(), prepared, controls, reporter);
    scope = lifecycle.scope();
    throttle = lifecycle.throttle();
    streams = BinlogStreams.of(sources, prepared::watches, start.positions(), false);
    scans = new CopyAndVerifyScans(tables, start, tuning.maxChunkRows(), reporter::resync);
    syncer =
        new Syncer(
            tuning.gracePeriod(),
            table ->
                !table.holdsOwnValues()
                    && prepared.cascades().values().stream().allMatch(List::isEmpty),
            (table, keys) -> streams.changes().requeueKeys(tables.indexOf(table), keys));
    syncer.onSync(duration -> reporter.timed(JobListener.TimedStep.SYNC, duration));
    verifier =
        new Verifier(
            tables, streams, syncer, tuning.gracePeriod(), scans, reporter::mismatchesRepaired);
    indexes = new IndexBuilder(tables, prepared.targets(), tuning.maxChunkRows());

    targetWrites = new TargetWriteMonitor(prepared);
    restartPoints = new RestartPointRecorder(prepared.databases(), start);
    applier =
        new ChangeApplier(
            prepared,
            streams,
            scans,
            syncer,
            verifier,
            indexes,
            targetWrites,
            scope,
            this::threads);
    cutover = new CutoverAttempts(prepared, applier, scans, scope, reporter, timer);
  }

  @Override
  public boolean run() {
    return lifecycle.run(
        this::reading, this::startTasks, this::awaitCutoverOutcome, this::closeStreams);
  }

  private void startTasks() {
    for (int i = 0; i < prepared.sources().size(); i++) {
      String source = prepared.sources().get(i).toString();
      BinlogPosition position = start.positions().get(i);
      LogContext.run(
          source,
          "",
          () ->
              LOG.info(
                  "{} at binlog position {} of {}",
                  resumed ? "Resuming" : "Starting",
                  position,
                  source));
    }
    streams.start(scope.executor("binlog"));
    scope.fork("coordinator", this::coordinate);
  }

  private boolean awaitCutoverOutcome() {
    cutover.shutDown(controls.get().cutover().maxStall().plusSeconds(5));
    return cutover.hasSucceeded();
  }

  private void closeStreams() {
    streams.disconnect();
    targetWrites.disconnect();
  }

  @Override
  public void stop() {
    scope.finish();
  }

  @Override
  public synchronized void controlsChanged() {
    notifyAll();
  }

  private void coordinate() {
    if (!resumed) {
      indexes.defer(controls.get().copy().deferIndexes());
    }
    indexes.findMissing();
    if (scans.hasBegunVerifying()) {
      targetWrites.start(scope, start.watched());
    }
    // Each transaction before the stream's start must be visible to the first chunk.
    streams.mark();
    lifecycle.startThrottle();
    scope.fork("restart-points", () -> restartPoints.run(this::checkpoint));
    scope.fork("applier", () -> applier.runRounds(throttle));
    if (!scans.isCopied()) {
      copy();
    }
    if (hasRows()) {
      reporter.working(Phase.Streaming, "Applying the changes that were made meanwhile.");
      throttle.awaitClear();
    }
    targetWrites.start(scope, List.of());
    // Creating the verification makes each round verify its keys. The catch-up then waits for any
    // round that began earlier, and so did not.
    scans.verification();
    applier.catchUp();
    ChunkScan verified = null;
    if (scans.expectsDifferences() && indexes.remaining() > 0) {
      // Verify before building indexes: the repairs could overflow an online build's change log.
      verified = scans.verification();
      verify(verified);
    }
    scope.fork("index-builder", () -> indexes.run(scope, throttle));
    boolean verifiedReported = false;
    while (!cutover.hasSucceeded()) {
      ChunkScan scan = scans.verification();
      if (!scan.equals(verified)) {
        verify(scan);
        verified = scan;
        verifiedReported = false;
      } else if (indexes.remaining() > 0) {
        reporter.waiting(
            Phase.Verifying, "Every row has been compared. Building the deferred indexes.");
        indexes.await(POLL_INTERVAL);
      } else if (!verifiedReported) {
        reporter.verified(hasRows() ? OptionalLong.of(scan.state().rows()) : OptionalLong.empty());
        verifiedReported = true;
      } else {
        tryToCutOver();
      }
    }
    scope.finish();
  }

  private void copy() {
    if (controls.get().copy().deferIndexes() == Deferral.Never && indexes.remaining() > 0) {
      reporter.working(Phase.Copying, "Building the indexes that were deferred so far.");
      indexes.run(scope, throttle);
    }
    RejectionScan rejections = new RejectionScan(prepared.tables(), syncer);
    if (!rejections.tables().isEmpty() && scans.copy().state().equals(ChunkScan.State.NEW)) {
      reporter.working(Phase.Copying, "Looking for rows that do not fit the new definition.");
      new ChunkScan(rejections.tables(), ChunkScan.State.NEW, tuning.maxChunkRows())
          .run(scope, this::threads, throttle, rejections);
    }
    reporter.working(Phase.Copying, "Copying rows.");
    scans
        .copy()
        .run(
            scope,
            this::threads,
            throttle,
            new TimedChunkAction(
                new ChunkCopier(prepared.tables(), syncer, tuning, controls),
                duration -> reporter.timed(JobListener.TimedStep.CHUNK, duration)));
    reporter.event(JobEvent.Kind.Copied, "Copied %d rows.".formatted(scans.copy().state().rows()));
  }

  private void tryToCutOver() {
    Controls current = controls.get();
    Optional<String> reasonToWait = reasonToWait(current);
    if (reasonToWait.isPresent()) {
      if (postponement(current).isPresent()) {
        timer.unblocked();
      }
      reporter.cutoverHeld(reasonToWait.get());
    } else if (cutover.isDue(current)) {
      reporter.cutoverReleased();
      cutover.attempt(controls, () -> reasonToWait(controls.get()).isEmpty());
      return;
    }
    synchronized (this) {
      Waits.until(this, () -> !controls.get().equals(current), POLL_INTERVAL);
    }
  }

  /** Returns why no cutover attempt may begin now, as a message for the user. */
  private Optional<String> reasonToWait(Controls current) {
    // The blocker that forceAfter is to kill may itself be why so many threads are running.
    // It may also be why the history list is long, and then no attempt would even find it.
    Set<ThrottleState.Cause> ignored = EnumSet.noneOf(ThrottleState.Cause.class);
    if (cutover.isAboutToKillBlockers(current)) {
      ignored.add(ThrottleState.Cause.ThreadsRunning);
    }
    if (current.cutover().forceAfter() != null) {
      ignored.add(ThrottleState.Cause.HistoryLength);
    }
    return postponement(current)
        .or(
            () ->
                throttle
                    .pause()
                    .filter(pause -> !ignored.contains(pause.cause()))
                    .map(_pause -> "The cutover waits while the work is throttled."))
        .map(reason -> (hasRows() ? "Verified and following the source. " : "Ready. ") + reason);
  }

  /** Returns a message if {@code cutover.hold} or {@code cutover.window} postpones the cutover. */
  static Optional<String> postponement(Controls current) {
    if (current.cutover().hold()) {
      return Optional.of("Set cutover.hold to false to cut over.");
    }
    return Optional.ofNullable(current.cutover().window())
        .flatMap(window -> window.nextOpening(Instant.now()))
        .map(opening -> "Waiting for cutover.window, which opens at " + opening + ".");
  }

  private boolean hasRows() {
    return !prepared.tables().isEmpty();
  }

  private void verify(ChunkScan scan) {
    if (!hasRows()) {
      return;
    }
    reporter.working(
        Phase.Verifying,
        "Comparing every row with the source"
            + (indexes.remaining() > 0 ? ", and building the deferred indexes." : "."));
    // Parts of an index build use one core. With fewer threads verifying, both end at about the
    // same time.
    scan.run(
        scope,
        () -> indexes.isBuilding() ? Math.max(1, threads() / 4) : threads(),
        throttle,
        verifier::verifyChunk);
    prepared.tables().forEach(table -> verifier.reportStrays(table, table.removeStrays()));
  }

  private int threads() {
    return controls.get().copy().threads();
  }

  private Checkpoint checkpoint() {
    // Read the positions before the scans: a resync resets the verification before its position is
    // settled, so the checkpoint never pairs a later position with an earlier verification.
    List<BinlogPosition> watched = targetWrites.positions();
    List<BinlogPosition> positions = streams.changes().settledPositions();
    return scans.checkpoint(start, positions, watched.isEmpty() ? start.watched() : watched);
  }

  private PipelineSnapshot reading() {
    return new PipelineSnapshot(
        restartPoints.addTo(checkpoint(), streams.changes().readPositions()),
        streams.lag(),
        streams.changes().size(),
        indexes.deferred(),
        indexes.remaining(),
        throttle.throttling().orElse(null),
        this::progressOf,
        prepared.tables());
  }

  private JobStatus.ShardProgress progressOf(JobSteps.ShardState shard) {
    Optional<ChunkScan> verification =
        scans.hasBegunVerifying() ? Optional.of(scans.verification()) : Optional.empty();
    Phase phase =
        !scans.copy().isDone(shard.name())
            ? Phase.Copying
            : verification
                .map(scan -> scan.isDone(shard.name()) ? Phase.AwaitingCutover : Phase.Verifying)
                .orElse(Phase.Streaming);
    return new JobStatus.ShardProgress(
        shard.name(),
        phase,
        scans.copy().state().counts().getOrDefault(shard.name(), 0L),
        verification.map(scan -> scan.state().counts().getOrDefault(shard.name(), 0L)).orElse(0L),
        streams.sources().stream()
            .filter(stream -> stream.database().equals(shard.database()))
            .findFirst()
            .map(BinlogStream::delay)
            .orElse(null));
  }
}
