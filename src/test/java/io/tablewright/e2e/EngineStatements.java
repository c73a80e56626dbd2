package io.tablewright.e2e;

import io.tablewright.testing.TestDatabase;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * The statements by which a {@link Relay} knows where the engine is, and what it has made there.
 */
final class EngineStatements {
  static final String TAKEOVER = "INSERT INTO \\S*_tw_work";
  static final String LOCK = "LOCK TABLES `";
  static final String RENAME = "RENAME TABLE";

  private static final Pattern INTO_THE_COPY =
      Pattern.compile("(INSERT INTO|INTO TABLE) \\S*orders`");

  /** Below the time after which the engine gives a silent connection up, and starts over. */
  private static final Duration MARKER_DELAY = Duration.ofSeconds(5);

  private EngineStatements() {}

  /** Rows on their way into the copy of orders. On one server, changed keys come in lists. */
  static boolean isChunk(String request) {
    return INTO_THE_COPY.matcher(request).find() && !request.contains(" IN (");
  }

  static boolean isChunkChecksum(String request) {
    return request.contains("SHA2(") && !request.contains(" IN (");
  }

  /**
   * Keeps work in Streaming, by delaying each marker from the first chunk on. The copy needs no
   * more of them, and the catch-up needs two in a row.
   */
  static Relay.Trap beforeVerification(Relay source, Relay target) {
    Predicate<String> lateMarker = markersAfter(EngineStatements::isChunk);
    // The target's requests only tell of the first chunk. Its own markers are not held up.
    target.delay(request -> isChunk(request) && lateMarker.test(request), MARKER_DELAY);
    return source.delay(lateMarker, MARKER_DELAY);
  }

  /** Matches every marker that follows such a request. */
  static Predicate<String> markersAfter(Predicate<String> first) {
    AtomicBoolean seen = new AtomicBoolean();
    return request -> {
      seen.compareAndSet(false, first.test(request));
      return seen.get() && request.contains("LAST_INSERT_ID(sequence");
    };
  }

  /** The database and the name of the table that a migration of orders is filling. */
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
