package io.tablewright.transfer.cutover;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.concurrent.MonotonicClock;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.transfer.apply.ChangeApplier;
import io.tablewright.transfer.apply.CopyAndVerifyScans;
import io.tablewright.transfer.apply.DrainFailedException;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Cutover;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.progress.CutoverTimer;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.progress.ProgressReporter;
import io.tablewright.transfer.rows.TransferSessions;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The cutover of a transfer, for migrations and moves alike. {@link Cutover} supplies the
 * statements that differ. One attempt takes these steps:
 *
 * <ol>
 *   <li>Check that no backup blocks DDL and no table definition has changed, and prepare all that
 *       needs no lock.
 *   <li>Check that {@code maxStall} leaves time for the drain and the commit ({@link StallBudget}).
 *   <li>Catch up until a round is short.
 *   <li>Lock the sources ({@link TableLocks}). From here on their rows cannot change.
 *   <li>Drain: commit a marker, and sync and verify the last changed keys. Every other row was
 *       verified after its last write, so the targets now equal the sources.
 *   <li>Commit on each source, which is a migration's swap or a move's fence, and unlock.
 *   <li>Finish what follows the commit. A move records its decision and publishes the routing.
 * </ol>
 *
 * <p>Before step 6 the application's tables are unchanged, so an attempt that runs out of time only
 * unlocks, and {@link CutoverRetryPolicy} says when the next may start. An error from step 6 on
 * ends the pipeline, and the runner's recovery finishes or undoes the cutover.
 *
 * <p>Attempts run on the coordinator thread. Lock order: the round lock of {@link ChangeApplier},
 * then {@link #attemptLock}.
 */
public final class CutoverAttempts {
  private static final Logger LOG = LoggerFactory.getLogger(CutoverAttempts.class);
  private static final String TOO_SLOW =
      "the last changes could not be applied within cutover.maxStall";
  private static final int MAX_CATCH_UPS = 5;
  private static final long SHORT_CATCH_UP_MILLIS = 30;
  private static final int FEW_KEYS = 1_000;
  private static final int MAX_BLOCKERS_SHOWN = 10;

  private final PreparedTransfer prepared;
  private final ChangeApplier applier;
  private final CopyAndVerifyScans scans;
  private final TaskScope scope;
  private final ProgressReporter reporter;
  private final CutoverTimer timer;
  private final CutoverRetryPolicy retries;
  private final BlockerKiller killer;
  private final PreparedXaCheck preparedXa = new PreparedXaCheck();

  /** Held from step 4 to step 7, so that {@link #shutDown} can wait for them. */
  private final ReentrantLock attemptLock = new ReentrantLock();

  /** The connections that blocked the last attempt, by source. */
  private Map<OwnedDatabase, List<BlockingConnection>> blockers = Map.of();

  private boolean statisticsRefreshed;

  /** Whether the last request for the locks timed out. */
  private boolean blocked;

  private volatile boolean succeeded;

  public CutoverAttempts(
      PreparedTransfer prepared,
      ChangeApplier applier,
      CopyAndVerifyScans scans,
      TaskScope scope,
      ProgressReporter reporter,
      CutoverTimer timer) {
    this.prepared = prepared;
    this.applier = applier;
    this.scans = scans;
    this.scope = scope;
    this.reporter = reporter;
    this.timer = timer;
    retries = new CutoverRetryPolicy(MonotonicClock.INSTANCE, timer);
    killer = new BlockerKiller(reporter);
  }

  /**
   * Waits for an attempt that holds the sources' locks to end. It never releases {@link
   * #attemptLock}, so that no further attempt can lock them.
   */
  public void shutDown(Duration timeout) {
    try {
      if (!attemptLock.tryLock(timeout.toMillis(), TimeUnit.MILLISECONDS)) {
        LOG.warn("Stopping in the middle of a cutover");
      }
    } catch (InterruptedException _runnerClosed) {
      // Not thrown, because the caller still has to close the pipeline's connections.
      Thread.currentThread().interrupt();
    }
  }

  /** Whether the pause after the last failed attempt is over. */
  public boolean isDue(Controls controls) {
    return retries.isDue(controls.cutover(), () -> BlockingConnection.haveAllGone(blockers));
  }

  /** Whether the last attempt was blocked, and {@code forceAfter} lets the next kill blockers. */
  public boolean isAboutToKillBlockers(Controls controls) {
    return blocked && retries.mayKillBlockers(controls.cutover());
  }

  public boolean hasSucceeded() {
    return succeeded;
  }

  /**
   * Makes one attempt.
   *
   * @param mayBegin whether the controls and the throttle still allow a cutover, which is asked
   *     again just before the lock
   */
  public void attempt(Supplier<Controls> controls, BooleanSupplier mayBegin) {
    Duration maxStall = controls.get().cutover().maxStall();
    retries.attemptStarted(maxStall);
    // The preparations run DDL too, and would wait for a backup.
    if (deferIfPresent(findBackupLock())) {
      return;
    }
    prepared.sources().forEach(ServerCheck::requireSinglePrimary);
    prepared.checkDefinitions().run();
    if (!statisticsRefreshed) {
      TargetStatistics.refresh(prepared);
      statisticsRefreshed = true;
    }
    try (Cutover.PreparedCutover cutover = requireNonNull(prepared.cutover()).prepareAttempt()) {
      Duration roundTrip =
          Collections.max(prepared.databases().stream().map(OwnedDatabase::roundTripTime).toList());
      StallBudget budget = new StallBudget(maxStall, cutover.commitTime(roundTrip), roundTrip);
      if (!budget.isEnough()) {
        Problem tooShort = budget.tooShort();
        LOG.info("The cutover was postponed. {}", tooShort.getMessage());
        recordFailure(Map.of());
        reporter.delayedBy(tooShort);
        return;
      }
      // Before the catch-up, which then applies any XA transaction that committed meanwhile.
      Optional<String> unresolvedXa = findUnresolvedXa(cutover);
      applier.catchUp();
      // mayBegin can change at any moment, so no path to the lock may depend on it for its checks.
      if (mayBegin.getAsBoolean()
          && !deferIfPresent(unresolvedXa.or(this::findBackupLock).or(cutover::announce))) {
        applier.exclusively(() -> catchUpAndCutOver(cutover, budget, controls, mayBegin));
      }
      if (!succeeded) {
        cutover.aborted();
      }
    }
  }

  /** Returns whether there is an obstacle, after counting it as a failed attempt. */
  private boolean deferIfPresent(Optional<String> obstacle) {
    obstacle.ifPresent(
        cause -> {
          recordFailure(Map.of());
          reporter.cutoverDeferred(cause, List.of());
        });
    return obstacle.isPresent();
  }

  private void recordFailure(Map<OwnedDatabase, List<BlockingConnection>> found) {
    retries.attemptFailed(!found.isEmpty());
    blockers = found;
  }

  private Optional<String> findBackupLock() {
    return prepared.databases().stream()
        .map(BackupLock::find)
        .flatMap(Optional::stream)
        .findFirst();
  }

  /** Checks only sources that lock a row, since a table lock waits for prepared transactions. */
  private Optional<String> findUnresolvedXa(Cutover.PreparedCutover cutover) {
    return prepared.sources().stream()
        .filter(source -> !prepared.tables().isEmpty() && cutover.tables(source).isEmpty())
        .filter(preparedXa::hasUnresolved)
        .findFirst()
        .map(
            source -> "a prepared XA transaction on " + source + " is unresolved (see XA RECOVER)");
  }

  /** Steps 3 to 7, while no other round can run. Returns whether the cutover succeeded. */
  private boolean catchUpAndCutOver(
      Cutover.PreparedCutover cutover,
      StallBudget budget,
      Supplier<Controls> controls,
      BooleanSupplier mayBegin) {
    if (!catchUpForCutover(budget.maxStall())) {
      reporter.waiting(
          Phase.AwaitingCutover,
          "Writes arrive faster than they can be applied, so the cutover waits for a quieter"
              + " moment.");
      return false;
    }
    // A round of the catch-up may have caused a resync.
    return scans.verification().isDone()
        && Waits.holding(
            attemptLock, () -> mayBegin.getAsBoolean() && cutOver(cutover, budget, controls.get()));
  }

  /**
   * Catches up until that stops getting faster, and returns whether the drain is likely to fit. A
   * slow round with few keys is slow because of the network, and waiting for fewer writes would not
   * shorten it.
   */
  private boolean catchUpForCutover(Duration maxStall) {
    ChangeApplier.CatchUp last = applier.catchUp();
    for (int i = 1; i < MAX_CATCH_UPS && last.duration().toMillis() > SHORT_CATCH_UP_MILLIS; i++) {
      Duration previous = last.duration();
      last = applier.catchUp();
      if (last.duration().compareTo(previous.multipliedBy(3).dividedBy(4)) >= 0) {
        break;
      }
    }
    LOG.debug("The last catch-up synced {} keys in {} ms", last.keys(), last.duration().toMillis());
    return last.keys() <= FEW_KEYS || last.duration().compareTo(maxStall.dividedBy(3)) <= 0;
  }

  /** Steps 4 to 7. Returns whether the cutover succeeded. */
  private boolean cutOver(Cutover.PreparedCutover cutover, StallBudget budget, Controls controls) {
    TableLocks locks = new TableLocks(prepared.sources(), cutover, budget, scope);
    CutoverTimeline timeline = new CutoverTimeline(reporter.cutoverStarted());
    timer.lockRequested();
    String obstacle;
    try {
      obstacle = underLocks(locks, cutover, controls, timeline);
      if (obstacle == null) {
        try {
          cutover.committed(timer, budget.maxStall().minus(locks.stall()));
        } catch (SqlError e) {
          throw cutover.translateError(e);
        }
        timeline.reached(CutoverTimeline.Step.PUBLISHED);
        succeeded = true;
        return true;
      }
    } finally {
      timeline.log(prepared, locks.stall());
    }
    timer.attemptEnded();
    recordFailure(blocked ? locks.blockers() : Map.of());
    reporter.cutoverDeferred(
        obstacle,
        blockers.values().stream()
            .flatMap(List::stream)
            .map(BlockingConnection::toString)
            .limit(MAX_BLOCKERS_SHOWN)
            .toList());
    return false;
  }

  /** Runs {@link #drainAndCommit}, then releases the locks and records how long they were held. */
  private @Nullable String underLocks(
      TableLocks locks,
      Cutover.PreparedCutover cutover,
      Controls controls,
      CutoverTimeline timeline) {
    String obstacle;
    try (locks) {
      obstacle = drainAndCommit(locks, cutover, controls, timeline);
    } finally {
      if (locks.isCommitting()) {
        // The source tables may have been renamed, so no further round may read them.
        applier.stopRounds();
      }
      timer.lockReleased(locks.stall());
      blocked = false;
      if (locks.wereAcquired()) {
        timer.unblocked();
      }
    }
    // Only after a timeout: an error such as a restart of the server shows no blocker.
    if (!locks.wereAcquired()) {
      blocked = true;
      timer.blocked();
    }
    return obstacle;
  }

  /** Steps 4 to 6. Returns what prevented the commit, or null if the sources have committed. */
  private @Nullable String drainAndCommit(
      TableLocks locks,
      Cutover.PreparedCutover cutover,
      Controls controls,
      CutoverTimeline timeline) {
    try (TransferSessions locked =
        locks.acquire((source, found) -> killIfAllowed(source, found, controls))) {
      timeline.reached(CutoverTimeline.Step.LOCK_HELD);
      applier.drain(locked, locks.remaining());
      timeline.reached(CutoverTimeline.Step.DRAINED);
      Optional<String> obstacle = cutover.obstacle(locked);
      if (obstacle.isPresent()) {
        return obstacle.get();
      }
      if (!locks.commit()) {
        return TOO_SLOW;
      }
      timeline.reached(CutoverTimeline.Step.SWAPPED);
      return null;
    } catch (DrainFailedException e) {
      return e.getMessage();
    } catch (SqlError e) {
      if (locks.isCommitting()) {
        if (cutover.canLeaveWritesRefused()) {
          timer.outcomeUnknown();
        }
        throw cutover.translateError(e);
      }
      if (!(e.isLockConflict() || locks.areLost())) {
        throw e;
      }
      return locks.wereAcquired() ? TOO_SLOW : "another connection holds the table";
    }
  }

  private void killIfAllowed(
      OwnedDatabase source, List<BlockingConnection> found, Controls controls) {
    if (retries.mayKillBlockers(controls.cutover())) {
      killer.kill(source, found);
    }
  }
}
