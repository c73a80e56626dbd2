package io.tablewright.transfer.cutover;

import static java.util.Objects.requireNonNull;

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
 * The locks of one attempt to cut over, on all sources.
 *
 * <p>Two things bound the writers' wait. While this process runs, a watchdog ends the attempt at
 * its deadline. If it freezes, the server drops the idle connection, and that time is kept in
 * reserve.
 */
final class TableLocks implements AutoCloseable {

  private enum State {
    WORKING,
    COMMITTING,
    ENDED
  }

  private final Cutover.Switch change;
  private final TaskScope scope;
  private final Duration budget;
  private final long idleSeconds;
  private final Map<OwnedDatabase, LockingSession> sessions = new LinkedHashMap<>();
  private final Set<OwnedDatabase> acquired = ConcurrentHashMap.newKeySet();
  private final Map<OwnedDatabase, List<BlockingConnection>> blockers = new ConcurrentHashMap<>();
  private State state = State.WORKING;
  private boolean expired;
  private long start;
  private long end;

  /** Connects, but locks nothing yet. */
  TableLocks(
      List<OwnedDatabase> sources, Cutover.Switch change, StallBudget stall, TaskScope scope) {
    this.change = change;
    this.scope = scope;
    idleSeconds = stall.idleSeconds();
    budget = stall.drainTime();
    try {
      for (OwnedDatabase source : sources) {
        sessions.put(source, source.ddlSession());
      }
      for (Session session : sessions.values()) {
        session.execute(
            "SET wait_timeout = %1$d, net_read_timeout = %1$d, net_write_timeout = %1$d, lock_wait_timeout = %2$d, innodb_lock_wait_timeout = %2$d"
                .formatted(idleSeconds, Math.max(1, stall.maxStall().toSeconds() - idleSeconds)));
      }
    } catch (RuntimeException e) {
      sessions.values().forEach(Session::close);
      throw e;
    }
  }

  /**
   * Locks every source.
   *
   * @param onBlocked is given those who are still in the way when half of the time has passed
   */
  TransferSessions acquire(BiConsumer<OwnedDatabase, List<BlockingConnection>> onBlocked) {
    synchronized (this) {
      start = System.nanoTime();
    }
    scope.fork(this::watch);
    scope.fork(() -> findBlockers(onBlocked));
    onEach(
        (source, session) -> {
          change.lock(source, session);
          acquired.add(source);
        });
    return TransferSessions.under(Map.copyOf(sessions));
  }

  /** The time until the watchdog ends the attempt. */
  synchronized Duration remaining() {
    return budget.minusNanos(System.nanoTime() - start);
  }

  /** Calls the watchdog off and commits on every source. Returns false if it is too late. */
  boolean commit() {
    Map<OwnedDatabase, StatementBatch> batches = new ConcurrentHashMap<>();
    onEach((source, session) -> batches.put(source, change.commit(source, session)));
    if (areLost()) {
      return false;
    }
    synchronized (this) {
      if (state != State.WORKING) {
        return false;
      }
      state = State.COMMITTING;
      notifyAll();
    }
    onEach((source, session) -> commit(source, session, requireNonNull(batches.get(source))));
    ended();
    return true;
  }

  private void commit(OwnedDatabase source, LockingSession session, StatementBatch statements) {
    try {
      // In one sending, so that a freeze adds no idle time to the time that the switch takes. With
      // the watchdog off, only the server's timeout ends a wait, such as one for a backup lock.
      statements
          .addFirst("SET lock_wait_timeout = " + idleSeconds)
          .add("UNLOCK TABLES")
          .run(session);
    } catch (SqlError e) {
      if (e.isLockConflict()) {
        change.commitBlocked(source, session);
      }
      throw e;
    }
  }

  synchronized boolean isCommitting() {
    return state == State.COMMITTING;
  }

  /** Whether the watchdog has struck, or a server has dropped a connection that sat idle. */
  boolean areLost() {
    if (hasExpired()) {
      return true;
    }
    try {
      onEach((_source, session) -> session.execute("DO 0"));
      return false;
    } catch (SqlError _dropped) {
      return true;
    }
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

  /** From the request for the locks until they were given up. */
  synchronized Duration stall() {
    return Duration.ofNanos(end - start);
  }

  private void onEach(BiConsumer<OwnedDatabase, LockingSession> action) {
    scope.forEach(
        List.copyOf(sessions.entrySet()),
        sessions.size(),
        entry -> action.accept(entry.getKey(), entry.getValue()));
  }

  private void findBlockers(BiConsumer<OwnedDatabase, List<BlockingConnection>> onBlocked) {
    synchronized (this) {
      if (Waits.until(this, () -> state != State.WORKING, budget.dividedBy(2))) {
        return;
      }
    }
    sessions.forEach(
        (source, session) -> {
          if (!acquired.contains(source)) {
            List<BlockingConnection> found =
                source.read(
                    other -> BlockingConnection.find(other, change.tables(source), session.id()));
            // Once we have given up, those who hold the table are the writers that waited for us.
            if (remaining().compareTo(Duration.ZERO) > 0 && !acquired.contains(source)) {
              blockers.put(source, found);
              onBlocked.accept(source, found);
            }
          }
        });
  }

  private void watch() {
    synchronized (this) {
      if (Waits.until(this, () -> state != State.WORKING, remaining())) {
        return;
      }
      state = State.ENDED;
      expired = true;
    }
    // A closed socket would not stop a statement that is running or waiting.
    try {
      onEach((source, session) -> source.read(other -> kill(other, session)));
    } finally {
      sessions.values().forEach(Session::abort);
      ended();
    }
  }

  private static boolean kill(Session killer, Session victim) {
    killer.kill(victim.id());
    return true;
  }

  private synchronized void ended() {
    end = end == 0 ? System.nanoTime() : end;
  }

  @Override
  public void close() {
    synchronized (this) {
      state = state == State.WORKING ? State.ENDED : state;
      notifyAll();
    }
    sessions.values().forEach(Session::close);
    ended();
  }
}
