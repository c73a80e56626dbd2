package io.tablewright.e2e;

import io.tablewright.testing.TestDatabase;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * Recognises the engine's SQL statements, so that a {@link Relay} can stop a job at a given step.
 */
final class EngineStatements {
  static final String TAKEOVER = "INSERT INTO \\S*_tw_work";
  static final String LOCK = "LOCK TABLES `";
  static final String RENAME = "RENAME TABLE";

  private static final Pattern INTO_THE_COPY =
      Pattern.compile("(INSERT INTO|INTO TABLE) \\S*orders`");

  /** Shorter than the timeout after which the engine drops a silent connection and retries. */
  private static final Duration MARKER_DELAY = Duration.ofSeconds(5);

  private EngineStatements() {}

  /** Whether the request copies a chunk of orders. A sync on one server has an IN list instead. */
  static boolean isChunk(String request) {
    return INTO_THE_COPY.matcher(request).find() && !request.contains(" IN (");
  }

  static boolean isChunkChecksum(String request) {
    return (request.contains("SHA2(") || request.contains("SAVEPOINT tw_join"))
        && !request.contains(" IN (");
  }

  /**
   * Keeps the job in Streaming by delaying every marker after the first chunk. The copy needs no
   * further marker, while catching up needs two in a row.
   */
  static Relay.Trap beforeVerification(Relay source, Relay target) {
    Predicate<String> lateMarker = markersAfter(EngineStatements::isChunk);
    // The target's relay only detects the first chunk. It delays no marker.
    target.delay(request -> isChunk(request) && lateMarker.test(request), MARKER_DELAY);
    return source.delay(lateMarker, MARKER_DELAY);
  }

  /** Matches every marker that is sent after the first request that {@code first} matches. */
  static Predicate<String> markersAfter(Predicate<String> first) {
    AtomicBoolean seen = new AtomicBoolean();
    return request -> {
      seen.compareAndSet(false, first.test(request));
      return seen.get() && request.contains("LAST_INSERT_ID(sequence");
    };
  }

  /** The qualified name of the shadow table of the migration that widens orders.id. */
  static String shadow(TestDatabase database) {
    return database.value(
        "SELECT CONCAT(TABLE_SCHEMA, '.', TABLE_NAME) FROM information_schema.COLUMNS WHERE"
            + " TABLE_SCHEMA = DATABASE() AND COLUMN_NAME = 'id' AND DATA_TYPE = 'bigint'");
  }

  /** The id of a row of orders that is still as it was seeded. */
  static String untouchedRow(TestDatabase database) {
    return database.value("SELECT MAX(id) FROM orders WHERE note = CONCAT('seed ', id)");
  }
}
