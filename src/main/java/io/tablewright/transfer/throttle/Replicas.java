package io.tablewright.transfer.throttle;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.LogContext;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.replica.AttachedReplicas;
import io.tablewright.mysql.replica.FilterCheck;
import io.tablewright.mysql.replica.ReplicationChannel;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Finds out whether a database has replicas, and waits for them to catch up. */
public final class Replicas {
  private static final long REPLY_GRACE_MILLIS = 200;

  private Replicas() {}

  /**
   * Whether the database has listed replicas, registered replicas or group replication peers. A
   * binlog reader such as Tablewright does not register, and so is not counted.
   */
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

  /** The listed and the discovered replicas whose lag throttles work. */
  static List<Endpoint> watched(OwnedDatabase database) {
    return database.replicas().watched(database.ledger().markers());
  }

  /**
   * Refuses new work if even its ledger would stop a replica. Work that has begun is not checked,
   * because its recovery must not wait for an unreachable replica.
   */
  public static void requireReplicableLedger(OwnedDatabase database) {
    if (database.endpoint().mayContactReplicas() && database.ledger().find().isEmpty()) {
      new FilterCheck(database.replicas().get()).requireNoRewrite(database.name());
    }
  }

  /**
   * Does the same for a database that the job only reads, which may be a replica that is not
   * listed.
   */
  public static void requireReplicableLedger(OwnedDatabase database, OwnedDatabase reader) {
    boolean isReplica =
        reader.read(session -> ReplicationChannel.read(session, reader.server().version())).stream()
            .anyMatch(channel -> channel.sourceUuid().equals(database.server().uuid()));
    if (isReplica && database.ledger().find().isEmpty()) {
      new FilterCheck(AttachedReplicas.read(database.endpoint().withReplica(reader.endpoint())))
          .requireNoRewrite(database.name());
    }
  }

  /** The warnings about these databases' replicas, for a plan. */
  public static List<String> warnings(List<OwnedDatabase> databases) {
    TaskScope.inParallel(databases, database -> database.replicas().get());
    return databases.stream()
        .flatMap(
            database -> database.replicas().get().warnings(database.ledger().markers()).stream())
        .distinct()
        .toList();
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
