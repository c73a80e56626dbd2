package io.tablewright.transfer.replica;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.LogContext;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Waits for a database's replicas to receive a marker, and so every commit before it. */
public final class ReplicaCatchUp {
  private static final long REPLY_GRACE_MILLIS = 200;

  private ReplicaCatchUp() {}

  /** The listed and the discovered replicas whose lag throttles work. */
  public static List<Endpoint> watched(OwnedDatabase database) {
    return database.replicas().watched(database.ledger().markers());
  }

  /** Commits a marker, and returns the watched replicas that do not have it within the timeout. */
  public static List<Endpoint> notCaughtUp(OwnedDatabase database, Duration timeout) {
    List<Endpoint> replicas = watched(database);
    long deadline = System.nanoTime() + timeout.toNanos();
    long marker = replicas.isEmpty() ? 0 : database.ledger().mark();
    // Each replica is checked on its own thread, so that a hung replica cannot outlast the
    // timeout.
    Map<Endpoint, CompletableFuture<Boolean>> reached = new LinkedHashMap<>();
    for (Endpoint replica : replicas) {
      reached.put(
          replica,
          CompletableFuture.supplyAsync(
                  () -> awaitMarker(database, replica, marker, deadline),
                  task -> startThread(replica, task))
              .completeOnTimeout(
                  false,
                  Math.max(0, timeout.toMillis()) + REPLY_GRACE_MILLIS,
                  TimeUnit.MILLISECONDS));
    }
    return replicas.stream()
        .filter(replica -> !requireNonNull(reached.get(replica)).join())
        .toList();
  }

  private static void startThread(Endpoint replica, Runnable task) {
    Thread thread = new Thread(LogContext.inherited(task), "replica-check-" + replica.address());
    thread.setDaemon(true);
    thread.start();
  }

  private static boolean awaitMarker(
      OwnedDatabase database, Endpoint replica, long marker, long deadline) {
    try (Session session = Session.openAdHoc(replica)) {
      return awaitMarker(database, session, marker, deadline);
    } catch (SqlError _unreadable) {
      return false;
    }
  }

  /**
   * Waits until the replica has the marker. Returns false at the deadline, which is a {@link
   * System#nanoTime} value.
   */
  public static boolean awaitMarker(
      OwnedDatabase database, Session replica, long marker, long deadline) {
    while (database.ledger().markerOn(replica) < marker) {
      if (System.nanoTime() - deadline >= 0) {
        return false;
      }
      replica.execute("DO SLEEP(0.01)");
    }
    return true;
  }
}
