package io.tablewright.transfer.throttle;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.transfer.replica.ReplicaCatchUp;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Measures the lag of one database's replicas as the age of the oldest marker that a replica lacks.
 * This method needs only the local clock, and works through any chain of replicas. Only one thread
 * at a time may measure.
 */
final class ReplicaLag implements AutoCloseable {
  private static final int MAX_TRACKED_MARKERS = 100_000;

  /** The share of the limit from which chunks are delayed. */
  private static final double DELAY_FROM_SHARE = 0.2;

  /** The longest delay, as a multiple of the time that the chunk took. */
  private static final double MAX_DELAY_FACTOR = 8;

  private final OwnedDatabase database;
  private final Map<Endpoint, ReconnectingSession> sessions = new ConcurrentHashMap<>();

  /**
   * The {@link System#nanoTime} at which each marker was sent, for markers that a replica may still
   * lack.
   */
  private final NavigableMap<Long, Long> sent = new TreeMap<>();

  private long firstMarker;

  /** The longest lag that the last measurement found. */
  private volatile long lastMillis;

  ReplicaLag(OwnedDatabase database) {
    this.database = database;
  }

  /**
   * Commits a marker, and returns a reason to pause if a replica is unreadable or lags by more than
   * the limit. A limit of zero turns the check off.
   */
  Optional<ThrottleState> measure(Duration limit) {
    List<Endpoint> replicas = limit.isZero() ? List.of() : ReplicaCatchUp.watched(database);
    sessions.forEach(
        (replica, session) -> {
          if (!replicas.contains(replica)) {
            session.close();
            sessions.remove(replica);
          }
        });
    if (replicas.isEmpty()) {
      lastMillis = 0;
      return Optional.empty();
    }
    long now = System.nanoTime();
    long marker = database.ledger().mark();
    firstMarker = firstMarker == 0 ? marker : firstMarker;
    sent.put(marker, now);
    if (sent.size() > MAX_TRACKED_MARKERS) {
      sent.remove(sent.higherKey(sent.firstKey()));
    }
    long onAllReplicas = marker;
    long longestMillis = 0;
    for (Endpoint replica : replicas) {
      String name = replica.address();
      ReconnectingSession session =
          sessions.computeIfAbsent(
              replica, _replica -> new ReconnectingSession(() -> Session.openAdHoc(replica)));
      long seen;
      try {
        seen = session.read(database.ledger()::markerOn);
      } catch (SqlError e) {
        return lagging(
            "Replica %s cannot be read, and so counts as lagging: %s"
                .formatted(name, e.toProblem().getMessage()));
      }
      Map.Entry<Long, Long> oldestMissing = sent.higherEntry(seen);
      long millis =
          oldestMissing == null ? 0 : Duration.ofNanos(now - oldestMissing.getValue()).toMillis();
      lastMillis = Math.max(lastMillis, millis);
      // Until a replica has this instance's first marker, its lag is unknown and may be
      // large.
      if (seen < firstMarker || millis > limit.toMillis()) {
        return lagging(
            String.format(
                Locale.ROOT,
                "Replica %s is %s%.1fs behind, and maxReplicaLag is %.1fs.",
                name,
                seen < firstMarker ? "at least " : "",
                millis / 1e3,
                limit.toMillis() / 1e3));
      }
      longestMillis = Math.max(longestMillis, millis);
      onAllReplicas = Math.min(onAllReplicas, seen);
    }
    lastMillis = longestMillis;
    sent.headMap(onAllReplicas, true).clear();
    return Optional.empty();
  }

  /**
   * How long to wait after a chunk that has written for this long. A pause at the limit comes too
   * late for a replica that is slower than its primary, whose lag keeps growing while it applies
   * what it has been sent. So the delay begins at a fifth of the limit, and grows with the lag.
   */
  static Duration delayAfter(Duration chunk, long lagMillis, long limitMillis) {
    if (limitMillis == 0) {
      return Duration.ZERO;
    }
    double share = Math.min(1, (double) lagMillis / limitMillis);
    double factor =
        MAX_DELAY_FACTOR * Math.max(0, share - DELAY_FROM_SHARE) / (1 - DELAY_FROM_SHARE);
    return Duration.ofMillis(Math.min(limitMillis, Math.round(factor * chunk.toMillis())));
  }

  /** May be called on any thread. */
  long lastMillis() {
    return lastMillis;
  }

  private static Optional<ThrottleState> lagging(String message) {
    return Optional.of(new ThrottleState(ThrottleState.Cause.ReplicaLag, message));
  }

  @Override
  public void close() {
    sessions.values().forEach(ReconnectingSession::close);
  }
}
