package io.tablewright.move.cutover;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.mysql.connection.LockingSession;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.TableName;
import java.math.BigInteger;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BiConsumer;

/**
 * The targets' connections for one cutover attempt, which are opened before the sources are locked
 * because connecting takes about ten round trips.
 *
 * <p>Opening a target runs DDL, which waits for every open transaction that has read the table. By
 * then the cutover cannot be undone, so one slow reader would keep the application's writes
 * refused. These connections therefore lock those tables before the fence goes up, while the
 * attempt can still be given up.
 */
final class TargetSessions implements AutoCloseable {
  private final List<MoveShard> targets;
  private final Map<MoveShard, LockingSession> sessions = new ConcurrentHashMap<>();

  TargetSessions(List<MoveShard> targets) {
    this.targets = targets;
  }

  /**
   * The targets that share a connection, which is that of the first. Further databases share one
   * with the Keyspace's own: a lock extends along foreign keys, so their connections would block
   * each other.
   */
  static List<List<MoveShard>> groups(List<MoveShard> targets) {
    return MoveShard.hasFurther(targets)
        ? List.of(targets)
        : targets.stream().map(List::of).toList();
  }

  /**
   * Connects, and raises the auto-increment counters once more. Returns why the attempt must be
   * given up, if there is a reason.
   */
  Optional<String> open(Map<String, BigInteger> counters) {
    return onEach(
        (first, group) -> {
          sessions.put(first, first.database().shortLockWaitDdlSession());
          group.forEach(
              target ->
                  new TargetActivation(target).raiseAutoIncrements(sessionOf(first), counters));
        });
  }

  /**
   * Locks the tables that will need DDL. Returns why the attempt must be given up, if a reader is
   * in the way.
   */
  Optional<String> lock(Duration maxStall, boolean raisesCounters) {
    return onEach(
        (first, group) -> {
          List<TableName> tables =
              group.stream()
                  .flatMap(
                      target -> new TargetActivation(target).tablesToLock(raisesCounters).stream())
                  .toList();
          if (!tables.isEmpty()) {
            // The server frees the locks if this process freezes.
            sessionOf(first).execute("SET wait_timeout = " + maxStall.toSeconds());
            sessionOf(first).lock(tables);
          }
        });
  }

  private Optional<String> onEach(BiConsumer<MoveShard, List<MoveShard>> action) {
    Queue<String> obstacles = new ConcurrentLinkedQueue<>();
    TaskScope.inParallel(
        groups(targets),
        group -> {
          MoveShard first = group.get(0);
          try {
            first.withLogContext(() -> action.accept(first, group));
          } catch (SqlError e) {
            if (!e.isLockConflict()) {
              throw e;
            }
            obstacles.add(
                "another connection has a query or a transaction open on the tables of target "
                    + first.database());
          }
        });
    return obstacles.stream().findFirst();
  }

  /** Estimates how long opening the targets takes. */
  Duration activationTime(Duration roundTrip) {
    return Collections.max(
        groups(targets).stream()
            .map(
                group ->
                    group.stream()
                        .map(target -> new TargetActivation(target).estimateTime(roundTrip))
                        .reduce(Duration.ZERO, Duration::plus))
            .toList());
  }

  LockingSession sessionOf(MoveShard target) {
    return requireNonNull(sessions.get(target));
  }

  /** Frees the locks too. */
  @Override
  public void close() {
    sessions.values().forEach(Session::close);
  }
}
