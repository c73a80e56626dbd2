package io.tablewright.transfer.cutover;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.LogContext;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.LockingSession;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.transfer.job.Cutover;
import io.tablewright.transfer.rows.TransferSessions;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;

/**
 * Takes, holds and releases the locks of one cutover attempt, on all sources. {@link
 * LockingSession#lock} sends the LOCK TABLES. A move that is fenced by triggers updates its fence
 * rows instead.
 *
 * <p>Two things bound the writers' wait. While this process runs, a watchdog aborts the attempt at
 * its deadline. If the process freezes, the server drops the idle connection, and {@link
 * StallBudget} reserves that time. The watchdog and the commit both leave the state DRAINING under
 * this monitor, so only one of them can happen. No SQL is sent under the monitor.
 */
final class TableLocks implements AutoCloseable {

  private enum State {
    /** Acquiring the locks or draining, which the watchdog may abort. */
    DRAINING,
    /** The commit has begun, and cannot be aborted. */
    COMMITTING,
    /** The attempt ended without a commit. */
    ABORTED
  }

  private final Cutover.PreparedCutover cutover;
  private final TaskScope scope;
  private final Duration drainTime;
  private final long idleSeconds;
  private final Map<OwnedDatabase, LockingSession> sessions = new LinkedHashMap<>();
  private final Set<OwnedDatabase> acquired = ConcurrentHashMap.newKeySet();
  private final Map<OwnedDatabase, List<BlockingConnection>> blockers = new ConcurrentHashMap<>();

  @GuardedBy("this")
  private State state = State.DRAINING;

  @GuardedBy("this")
  private boolean expired;

  @GuardedBy("this")
  private long requestedNanos;

  @GuardedBy("this")
  private long releasedNanos;

  /** Connects, but locks nothing yet. */
  TableLocks(
      List<OwnedDatabase> sources,
      Cutover.PreparedCutover cutover,
      StallBudget budget,
      TaskScope scope) {
    this.cutover = cutover;
    this.scope = scope;
    idleSeconds = budget.idleSeconds();
    drainTime = budget.drainTime();
    try {
      for (OwnedDatabase source : sources) {
        sessions.put(source, source.ddlSession());
      }
      for (Session session : sessions.values()) {
        session.execute(
            "SET wait_timeout = %1$d, net_read_timeout = %1$d, net_write_timeout = %1$d, lock_wait_timeout = %2$d, innodb_lock_wait_timeout = %2$d"
                .formatted(idleSeconds, Math.max(1, budget.maxStall().toSeconds() - idleSeconds)));
      }
    } catch (RuntimeException e) {
      sessions.values().forEach(Session::close);
      throw e;
    }
  }

  /**
   * Locks every source.
   *
   * @param onBlocked is given the connections that still block a source after half of the drain
   *     time
   */
  TransferSessions acquire(BiConsumer<OwnedDatabase, List<BlockingConnection>> onBlocked) {
    synchronized (this) {
      requestedNanos = System.nanoTime();
    }
    scope.fork("cutover-watchdog", this::runWatchdog);
    scope.fork("cutover-blockers", () -> findBlockers(onBlocked));
    onEachSource(
        (source, session) -> {
          cutover.lock(source, session);
          acquired.add(source);
        });
    return TransferSessions.underLocks(Map.copyOf(sessions));
  }

  /** The time until the watchdog ends the attempt. */
  synchronized Duration remaining() {
    return drainTime.minusNanos(System.nanoTime() - requestedNanos);
  }

  /**
   * Stops the watchdog and commits on every source. Returns false if the locks are already lost.
   */
  boolean commit() {
    Map<OwnedDatabase, StatementBatch> batches = new ConcurrentHashMap<>();
    onEachSource((source, session) -> batches.put(source, cutover.commit(source, session)));
    if (areLost()) {
      return false;
    }
    synchronized (this) {
      if (state != State.DRAINING) {
        return false;
      }
      state = State.COMMITTING;
      notifyAll();
    }
    onEachSource((source, session) -> commit(source, session, requireNonNull(batches.get(source))));
    recordRelease();
    return true;
  }

  private void commit(OwnedDatabase source, LockingSession session, StatementBatch statements) {
    try {
      // One batch, so that a freeze of this process cannot add idle time between the statements.
      // The watchdog is off, so only lock_wait_timeout ends a wait, such as for a backup lock.
      statements
          .addFirst("SET lock_wait_timeout = " + idleSeconds)
          .add("UNLOCK TABLES")
          .run(session);
    } catch (SqlError e) {
      if (e.isLockConflict()) {
        cutover.commitBlocked(source, session);
      }
      throw e;
    }
  }

  synchronized boolean isCommitting() {
    return state == State.COMMITTING;
  }

  /** Whether the watchdog has aborted the attempt, or a server has dropped an idle connection. */
  boolean areLost() {
    if (hasExpired()) {
      return true;
    }
    try {
      onEachSource((_source, session) -> session.execute("DO 0"));
      return false;
    } catch (SqlError _dropped) {
      return true;
    }
  }

  private synchronized boolean isPastDraining() {
    return state != State.DRAINING;
  }

  private synchronized boolean hasExpired() {
    return expired;
  }

  boolean wereAcquired() {
    return acquired.size() == sessions.size();
  }

  Map<OwnedDatabase, List<BlockingConnection>> blockers() {
    return Map.copyOf(blockers);
  }

  /** The time from the request for the locks until their release. */
  synchronized Duration stall() {
    return Duration.ofNanos(releasedNanos - requestedNanos);
  }

  private void onEachSource(BiConsumer<OwnedDatabase, LockingSession> action) {
    scope.forEach(
        List.copyOf(sessions.entrySet()),
        sessions.size(),
        entry ->
            LogContext.run(
                entry.getKey().toString(),
                "",
                () -> action.accept(entry.getKey(), entry.getValue())));
  }

  private void findBlockers(BiConsumer<OwnedDatabase, List<BlockingConnection>> onBlocked) {
    synchronized (this) {
      if (Waits.until(this, this::isPastDraining, drainTime.dividedBy(2))) {
        return;
      }
    }
    sessions.forEach(
        (source, session) -> {
          if (!acquired.contains(source)) {
            List<BlockingConnection> found =
                source.read(
                    other -> BlockingConnection.find(other, cutover.tables(source), session.id()));
            // After the deadline, the holders are writers that had only queued behind the lock.
            if (remaining().compareTo(Duration.ZERO) > 0 && !acquired.contains(source)) {
              blockers.put(source, found);
              onBlocked.accept(source, found);
            }
          }
        });
  }

  private void runWatchdog() {
    synchronized (this) {
      if (Waits.until(this, this::isPastDraining, remaining())) {
        return;
      }
      state = State.ABORTED;
      expired = true;
    }
    // KILL first, because closing the socket would not stop a running or waiting statement.
    try {
      onEachSource((source, session) -> source.read(other -> kill(other, session)));
    } finally {
      sessions.values().forEach(Session::abort);
      recordRelease();
    }
  }

  private static boolean kill(Session killer, Session victim) {
    killer.kill(victim.id());
    return true;
  }

  private synchronized void recordRelease() {
    releasedNanos = releasedNanos == 0 ? System.nanoTime() : releasedNanos;
  }

  @Override
  public void close() {
    synchronized (this) {
      state = state == State.DRAINING ? State.ABORTED : state;
      notifyAll();
    }
    sessions.values().forEach(Session::close);
    recordRelease();
  }
}
