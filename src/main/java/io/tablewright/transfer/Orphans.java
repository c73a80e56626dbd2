package io.tablewright.transfer;

import io.tablewright.mysql.Database;
import io.tablewright.mysql.SqlError;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Prepared XA transactions that a lock on a row may not wait for. One that came through a restart
 * or through replication holds no shared lock that its triggers took, and can still commit. Any
 * such is older than this transfer, so only those that are there at the first look count.
 */
final class Orphans {
  private static final int LOOKS = 3;

  /** MySQL refreshes its list of transactions only after 100 ms without a reader. */
  private static final Duration BETWEEN_LOOKS = Duration.ofMillis(200);

  private final Map<Database, Set<String>> suspects = new HashMap<>();

  /** Whether any is unresolved. InnoDB's own transactions look alike, but end in a moment. */
  boolean remainOn(Database source) {
    Set<String> left = suspects.computeIfAbsent(source, _source -> new HashSet<>(read(source)));
    for (int look = 0; look < LOOKS && !left.isEmpty(); look++) {
      Pauses.sleep(BETWEEN_LOOKS);
      left.retainAll(read(source));
    }
    return !left.isEmpty();
  }

  /** Without the PROCESS privilege there is no telling, and none are returned. */
  private static List<String> read(Database source) {
    try {
      return source.read(
          session ->
              session.query(
                  "SELECT trx_id FROM information_schema.INNODB_TRX WHERE trx_mysql_thread_id = 0",
                  row -> row.text(0)));
    } catch (SqlError e) {
      if (e.isDenied()) {
        return List.of();
      }
      throw e;
    }
  }
}
