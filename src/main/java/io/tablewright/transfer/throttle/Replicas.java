package io.tablewright.transfer.throttle;

import static java.util.Objects.requireNonNull;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Whether other servers follow this one. */
public final class Replicas {
  private static final long LAST_REPLY_MILLIS = 200;

  private Replicas() {}

  /** Replicas register with their source, which mere readers of its log, such as ours, do not. */
  public static boolean areAttached(OwnedDatabase database) {
    if (!database.endpoint().replicas().isEmpty()) {
      return true;
    }
    try (Session session = database.session()) {
      String replicas = database.server().version() >= 80022 ? "SHOW REPLICAS" : "SHOW SLAVE HOSTS";
      return session.first(replicas, row -> row.text(0)).isPresent()
          || session.number(
                  "SELECT COUNT(*) FROM performance_schema.replication_group_members WHERE"
                      + " MEMBER_ID <> @@server_uuid AND MEMBER_ID <> ''")
              > 0;
    } catch (SqlError e) {
      // An account that cannot see a group's members must assume that there are some.
      if (e.isDenied()) {
        return true;
      }
      throw e;
    }
  }

  /**
   * The listed replicas that do not show, within the time, all that was committed before this call.
   */
  public static List<Endpoint> lacking(OwnedDatabase database, Duration patience) {
    List<Endpoint> replicas = database.endpoint().replicas();
    long deadline = System.nanoTime() + patience.toNanos();
    long marker = replicas.isEmpty() ? 0 : database.ledger().mark();
    // Each on a thread of its own, because a replica that hangs must not outlast the timeout.
    Map<Endpoint, CompletableFuture<Boolean>> reached = new LinkedHashMap<>();
    for (Endpoint replica : replicas) {
      reached.put(
          replica,
          CompletableFuture.supplyAsync(
                  () -> awaitMarker(database, replica, marker, deadline), Replicas::startThread)
              .completeOnTimeout(
                  false,
                  Math.max(0, patience.toMillis()) + LAST_REPLY_MILLIS,
                  TimeUnit.MILLISECONDS));
    }
    return replicas.stream()
        .filter(replica -> !requireNonNull(reached.get(replica)).join())
        .toList();
  }

  private static void startThread(Runnable task) {
    Thread thread = new Thread(task, "replica-check");
    thread.setDaemon(true);
    thread.start();
  }

  private static boolean awaitMarker(
      OwnedDatabase database, Endpoint replica, long marker, long deadline) {
    try (Session session = Session.visit(replica)) {
      return awaitMarker(database, session, marker, deadline);
    } catch (SqlError _unreadable) {
      return false;
    }
  }

  /** Waits until the replica has the marker, or until the deadline by {@link System#nanoTime}. */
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
