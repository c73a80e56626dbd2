package io.tablewright.mysql.connection;

import io.tablewright.common.LogContext;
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
 * Notices connections that were cut without a word. A statement may rightly run for hours, so no
 * timeout would do. Instead the server is asked whether it is still working on it.
 */
final class DeadConnectionMonitor implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(DeadConnectionMonitor.class);
  private static final Duration PATIENCE = Duration.ofSeconds(5);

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
        Thread.sleep(PATIENCE.toMillis());
        Set<List<Long>> silent = silentStatements();
        // Twice in a row, since a reply may have been on its way the first time.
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

  /** The connection and start of each long statement that the server is not working on. */
  private Set<List<Long>> silentStatements() {
    Set<List<Long>> overdue = new HashSet<>();
    for (Session.State state : connections.states()) {
      long since = state.busySince();
      if (since != 0 && System.nanoTime() - since > PATIENCE.toNanos()) {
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
   * A server that cannot be reached, or has been replaced, is silent on every connection. One that
   * is full has answered.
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
   * Not from information_schema, which fails while anyone's statement holds a four-byte character.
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
