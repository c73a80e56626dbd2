package io.tablewright.transfer.cutover;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.transfer.apply.ChangeApplier;
import io.tablewright.transfer.apply.CopyAndVerifyScans;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Cutover;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.progress.CutoverTimer;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.progress.ProgressReporter;
import io.tablewright.transfer.rows.TargetTable;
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
import org.slf4j.LoggerFactory;

/** Tries to cut over, with pauses after each failure that let the application recover. */
public final class CutoverAttempts {
  private static final String TOO_SLOW =
      "the last changes could not be applied within cutover.maxStall";
  private static final int CATCH_UPS = 5;
  private static final int MANY_TABLES = 50;
  private static final int FEW_ROWS = 1_000;
  private static final int FEW_KEYS = 1_000;
  private static final Duration LONGEST_PAUSE = Duration.ofSeconds(30);

  private final PreparedTransfer prepared;
  private final ChangeApplier follower;
  private final CopyAndVerifyScans passes;
  private final TaskScope scope;
  private final ProgressReporter report;
  private final CutoverTimer timer;
  private final PreparedXaCheck orphans = new PreparedXaCheck();

  /** Held during an attempt, so that a transfer that is being stopped can let it end. */
  private final ReentrantLock underWay = new ReentrantLock();

  private Map<OwnedDatabase, List<BlockingConnection>> blockers = Map.of();
  private boolean analyzed;
  private boolean blocked;
  private int failures;
  private long lastFailure;
  private Duration lastMaxStall = Duration.ZERO;
  private volatile boolean succeeded;

  public CutoverAttempts(
      PreparedTransfer prepared,
      ChangeApplier follower,
      CopyAndVerifyScans passes,
      TaskScope scope,
      ProgressReporter report,
      CutoverTimer timer) {
    this.timer = timer;
    this.prepared = prepared;
    this.follower = follower;
    this.passes = passes;
    this.scope = scope;
    this.report = report;
  }

  /** Waits for an attempt that is under way, and keeps another from starting. */
  public void forbid(Duration patience) {
    try {
      if (!underWay.tryLock(patience.toMillis(), TimeUnit.MILLISECONDS)) {
        LoggerFactory.getLogger(CutoverAttempts.class).warn("Stopping in the middle of a cutover");
      }
    } catch (InterruptedException e) {
      throw Waits.stopped();
    }
  }

  /** Whether the pause after the last failure is over. It ends early once the blockers are gone. */
  public boolean isDue(Controls controls) {
    Duration paused = Duration.ofNanos(System.nanoTime() - lastFailure);
    Duration pause =
        controls.cutover().maxStall().multipliedBy(1L << Math.min(failures, 10)).dividedBy(2);
    if (failures == 0
        || !controls.cutover().maxStall().equals(lastMaxStall)
        || paused.compareTo(pause) >= 0
        || paused.compareTo(LONGEST_PAUSE) >= 0) {
      return true;
    }
    return paused.compareTo(controls.cutover().maxStall()) >= 0
        && !blockers.isEmpty()
        && (mayForce(controls) || blockersHaveGone());
  }

  private boolean blockersHaveGone() {
    return blockers.entrySet().stream()
        .allMatch(
            entry ->
                !entry.getValue().isEmpty()
                    && Collections.disjoint(
                        entry.getValue(),
                        entry
                            .getKey()
                            .read(
                                session ->
                                    BlockingConnection.find(
                                        session,
                                        entry.getValue().stream()
                                            .map(BlockingConnection::table)
                                            .toList(),
                                        0))));
  }

  /** Whether the last attempt to lock the tables found other connections in its way. */
  public boolean isBlocked() {
    return blocked;
  }

  public boolean mayForce(Controls controls) {
    Duration after = controls.cutover().forceAfter();
    return after != null && timer.hasBeenBlockedFor(after);
  }

  public boolean hasSucceeded() {
    return succeeded;
  }

  /** Makes one attempt if the targets can be brought close enough, and it may then still begin. */
  public void attempt(Supplier<Controls> controls, BooleanSupplier mayBegin) {
    Duration maxStall = controls.get().cutover().maxStall();
    lastMaxStall = maxStall;
    // The preparations run DDL too, and would wait for a backup.
    if (isRefused(backupLock())) {
      return;
    }
    prepared.checkDefinitions().run();
    if (!analyzed) {
      refreshStatistics();
    }
    try (Cutover.Switch change = requireNonNull(prepared.cutover()).ready()) {
      Duration roundTrip =
          Collections.max(prepared.databases().stream().map(OwnedDatabase::roundTripTime).toList());
      StallBudget budget = new StallBudget(maxStall, change.commitTime(roundTrip), roundTrip);
      if (!budget.isEnough()) {
        noteFailure(Map.of());
        report.hindered(budget.tooShort());
        return;
      }
      // Before the catch-up, which then sees the commit of any that has ended.
      Optional<String> unresolved = unresolved(change);
      follower.catchUp();
      // mayBegin can change at any moment, so no path to the lock may depend on it for its checks.
      if (mayBegin.getAsBoolean()
          && !isRefused(unresolved.or(this::backupLock).or(change::announce))) {
        tryOnce(change, budget, controls, mayBegin);
      }
      if (!succeeded) {
        change.aborted();
      }
    }
  }

  private boolean isRefused(Optional<String> refusal) {
    refusal.ifPresent(
        cause -> {
          noteFailure(Map.of());
          report.cutoverDeferred(cause, List.of());
        });
    return refusal.isPresent();
  }

  private void noteFailure(Map<OwnedDatabase, List<BlockingConnection>> found) {
    failures++;
    lastFailure = System.nanoTime();
    blockers = found;
  }

  private Optional<String> backupLock() {
    return prepared.databases().stream()
        .map(BackupLock::find)
        .flatMap(Optional::stream)
        .findFirst();
  }

  /** A lock on a table waits for every prepared transaction by itself. */
  private Optional<String> unresolved(Cutover.Switch change) {
    return prepared.sources().stream()
        .filter(source -> !prepared.tables().isEmpty() && change.tables(source).isEmpty())
        .filter(orphans::remainOn)
        .findFirst()
        .map(
            source -> "a prepared XA transaction on " + source + " is unresolved (see XA RECOVER)");
  }

  private void tryOnce(
      Cutover.Switch change,
      StallBudget budget,
      Supplier<Controls> controls,
      BooleanSupplier mayBegin) {
    follower.exclusively(
        () -> {
          if (!drawLevel(budget.maxStall())) {
            report.waiting(
                Phase.AwaitingCutover,
                "Writes arrive faster than they can be applied, so the cutover waits for a quieter"
                    + " moment.");
            return false;
          }
          return passes.verification().isDone()
              && Waits.holding(
                  underWay,
                  () -> mayBegin.getAsBoolean() && underLocks(change, budget, controls.get()));
        });
  }

  /** Among very many tables, InnoDB's own sampling does for the small ones. */
  private void refreshStatistics() {
    Map<OwnedDatabase, List<TargetTable>> tables =
        prepared.targets().stream()
            .filter(
                table ->
                    prepared.tables().size() < MANY_TABLES
                        || prepared.tables().get(table.index()).table().size().rows() >= FEW_ROWS)
            .collect(groupingBy(TargetTable::database));
    TaskScope.inParallel(
        List.copyOf(tables.entrySet()),
        some ->
            some.getKey()
                .read(
                    session ->
                        session.execute(
                            "ANALYZE TABLE "
                                + Sql.list(some.getValue(), table -> table.name().sql()))));
    analyzed = true;
  }

  /**
   * Catches up until that stops getting faster, and returns whether the round under the lock is
   * likely to fit. A slow round with few keys is slow because of the network, and waiting for fewer
   * writes would not shorten it.
   */
  private boolean drawLevel(Duration maxStall) {
    ChangeApplier.CatchUp last = follower.catchUp();
    for (int i = 1; i < CATCH_UPS && last.duration().toMillis() > 30; i++) {
      Duration previous = last.duration();
      last = follower.catchUp();
      if (last.duration().compareTo(previous.multipliedBy(3).dividedBy(4)) >= 0) {
        break;
      }
    }
    return last.keys() <= FEW_KEYS || last.duration().compareTo(maxStall.dividedBy(3)) <= 0;
  }

  private boolean underLocks(Cutover.Switch change, StallBudget budget, Controls controls) {
    TableLocks locks = new TableLocks(prepared.sources(), change, budget, scope);
    report.cutoverStarted();
    timer.lockRequested();
    String obstacle;
    try (locks) {
      obstacle = drainAndCommit(locks, change, controls);
    } finally {
      if (locks.isCommitting()) {
        follower.retire();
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
    if (obstacle == null) {
      try {
        change.committed(timer, budget.maxStall().minus(locks.stall()));
      } catch (SqlError e) {
        throw change.explain(e);
      }
      succeeded = true;
      return true;
    }
    noteFailure(blocked ? locks.blockers() : Map.of());
    report.cutoverDeferred(
        obstacle,
        blockers.values().stream()
            .flatMap(List::stream)
            .map(BlockingConnection::toString)
            .limit(10)
            .toList());
    return false;
  }

  /** Returns what stood in the way, or null if the sources have committed. */
  private @Nullable String drainAndCommit(
      TableLocks locks, Cutover.Switch change, Controls controls) {
    try (TransferSessions locked =
        locks.acquire((source, found) -> force(source, found, controls))) {
      follower.drain(locked, locks.remaining());
      Optional<String> obstacle = change.obstacle(locked);
      if (obstacle.isPresent()) {
        return obstacle.get();
      }
      return locks.commit() ? null : TOO_SLOW;
    } catch (ChangeApplier.NotQuiet e) {
      return e.getMessage();
    } catch (SqlError e) {
      if (locks.isCommitting()) {
        if (change.canLeaveWritesRefused()) {
          timer.outcomeUnknown();
        }
        throw change.explain(e);
      }
      if (!(e.isLockConflict() || locks.areLost())) {
        throw e;
      }
      return locks.wereAcquired() ? TOO_SLOW : "another connection holds the table";
    }
  }

  private void force(OwnedDatabase source, List<BlockingConnection> found, Controls controls) {
    if (!mayForce(controls)) {
      return;
    }
    try (Session session = source.session()) {
      for (BlockingConnection blocker : found) {
        if (blocker.connection() != 0) {
          session.kill(blocker.connection());
          report.happened(
              new JobEvent(
                  JobEvent.Kind.BlockerKilled,
                  "Killed %s, which blocked the cutover for longer than forceAfter."
                      .formatted(blocker),
                  source.toString(),
                  ""));
        }
      }
    }
  }
}
