package io.tablewright.transfer.throttle;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Measures one database's replicas by the work's marker: a replica lags by the age of the oldest
 * marker that it lacks. That needs no clock but ours, and holds through any chain of replication.
 */
final class ReplicaLag implements AutoCloseable {
  private static final int MOST_REMEMBERED = 100_000;

  private final OwnedDatabase database;
  private final Map<Endpoint, ReconnectingSession> replicas = new LinkedHashMap<>();

  /** When each marker was sent that some replica may still lack. */
  private final NavigableMap<Long, Long> sent = new TreeMap<>();

  private long first;

  ReplicaLag(OwnedDatabase database) {
    this.database = database;
    database
        .endpoint()
        .replicas()
        .forEach(
            replica ->
                replicas.put(replica, new ReconnectingSession(() -> Session.visit(replica))));
  }

  Optional<ThrottleState> measure(Duration limit) {
    if (replicas.isEmpty() || limit.isZero()) {
      return Optional.empty();
    }
    long now = System.nanoTime();
    long marker = database.ledger().mark();
    first = first == 0 ? marker : first;
    sent.put(marker, now);
    if (sent.size() > MOST_REMEMBERED) {
      sent.remove(sent.higherKey(sent.firstKey()));
    }
    long everywhere = marker;
    for (Map.Entry<Endpoint, ReconnectingSession> replica : replicas.entrySet()) {
      String name = replica.getKey().host() + ":" + replica.getKey().port();
      long seen;
      try {
        seen = replica.getValue().read(database.ledger()::markerOn);
      } catch (SqlError e) {
        return lagging(
            "Replica %s cannot be read, and so counts as lagging: %s"
                .formatted(name, e.toProblem().getMessage()));
      }
      Map.Entry<Long, Long> lacking = sent.higherEntry(seen);
      long millis = lacking == null ? 0 : Duration.ofNanos(now - lacking.getValue()).toMillis();
      // Until a replica has shown one of our markers, it may be any distance behind.
      if (seen < first || millis > limit.toMillis()) {
        return lagging(
            String.format(
                Locale.ROOT,
                "Replica %s is %s%.1fs behind, and maxReplicaLag is %.1fs.",
                name,
                seen < first ? "at least " : "",
                millis / 1e3,
                limit.toMillis() / 1e3));
      }
      everywhere = Math.min(everywhere, seen);
    }
    sent.headMap(everywhere, true).clear();
    return Optional.empty();
  }

  private static Optional<ThrottleState> lagging(String message) {
    return Optional.of(new ThrottleState(ThrottleState.Cause.ReplicaLag, message));
  }

  @Override
  public void close() {
    replicas.values().forEach(ReconnectingSession::close);
  }
}
