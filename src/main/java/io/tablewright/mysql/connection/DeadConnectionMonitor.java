package io.tablewright.mysql.connection;

import io.tablewright.common.LogContext;
import io.tablewright.mysql.endpoint.Endpoint;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongPredicate;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Detects connections that the network dropped without an error, which would wait for a reply for
 * ever. A read timeout cannot do that, because a healthy statement may run for hours.
 *
 * <p>So while a statement is slow, a thread asks the server whether it is still running that
 * statement. If the server is not, all of the job's connections to it are aborted, and the job is
 * retried.
 */
final class DeadConnectionMonitor implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(DeadConnectionMonitor.class);
  private static final Duration CHECK_INTERVAL = Duration.ofSeconds(5);

  private final Endpoint endpoint;
  private final Connections connections;
  private final Thread thread;

  DeadConnectionMonitor(Endpoint endpoint, Connections connections) {
    this.endpoint = endpoint;
    this.connections = connections;
    thread =
        new Thread(
            LogContext.inherited(() -> LogContext.run(endpoint.identity(), "", this::watch)),
            "dead-connection-monitor-" + endpoint);
    thread.setDaemon(true);
    thread.start();
  }

  private void watch() {
    Set<List<Long>> suspects = Set.of();
    try {
      while (true) {
        Thread.sleep(CHECK_INTERVAL.toMillis());
        Set<List<Long>> silent = silentStatements();
        // A statement must be found twice in a row, because its reply may have been in transit the
        // first time.
        if (!Collections.disjoint(silent, suspects)) {
          LOG.warn(
              "A connection to {} awaits a reply that the server is not working on, or the server"
                  + " is unreachable. Closing all connections to it.",
              endpoint);
          connections.abortAll();
          return;
        }
        suspects = silent;
      }
    } catch (InterruptedException _closed) {
      Thread.currentThread().interrupt();
    }
  }

  /** The connection id and start time of each slow statement that the server is not running. */
  private Set<List<Long>> silentStatements() {
    Set<List<Long>> overdue = new HashSet<>();
    for (Session.State state : connections.states()) {
      long since = state.busySince();
      if (since != 0 && System.nanoTime() - since > CHECK_INTERVAL.toNanos()) {
        overdue.add(List.of(state.id(), since));
      }
    }
    if (!overdue.isEmpty()) {
      LongPredicate silent = deadConnectionTest(connections::adHocSession);
      overdue.removeIf(statement -> !silent.test(statement.get(0)));
    }
    return overdue;
  }

  /**
   * Returns a test of whether a connection id is dead. If the server is unreachable or was
   * replaced, every connection is. If it refuses for too many connections, it is alive, and none
   * is.
   */
  static LongPredicate deadConnectionTest(Supplier<Session> connect) {
    try (Session session = connect.get()) {
      List<Long> working = activeConnectionIds(session);
      return id -> !working.contains(id);
    } catch (SqlError e) {
      LOG.debug("Cannot ask {} about its statements", e.server(), e);
      return _id -> !e.isConnectionLimit();
    }
  }

  /**
   * The connections that are running a statement. This uses SHOW PROCESSLIST, because the
   * information_schema view fails while any statement holds a four-byte character.
   */
  static List<Long> activeConnectionIds(Session session) {
    return session
        .query("SHOW PROCESSLIST", row -> row.text(4).equals("Sleep") ? 0 : row.number(0))
        .stream()
        .filter(id -> id != 0)
        .toList();
  }

  @Override
  public void close() {
    thread.interrupt();
  }
}
