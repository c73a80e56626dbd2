package io.tablewright.transfer.cutover;

import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Grants;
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
public final class PreparedXaCheck {
  public static final String PRIVILEGE = "XA_RECOVER_ADMIN";

  private static final int LOOKS = 3;

  private static final Duration BETWEEN_LOOKS = Duration.ofMillis(50);

  private final Map<OwnedDatabase, Set<String>> suspects = new HashMap<>();

  /** Whether any is unresolved. Those that are not orphans end in a moment. */
  boolean remainOn(OwnedDatabase source) {
    Set<String> left = suspects.computeIfAbsent(source, _source -> new HashSet<>(read(source)));
    for (int look = 0; look < LOOKS && !left.isEmpty(); look++) {
      Waits.sleep(BETWEEN_LOOKS);
      left.retainAll(read(source));
    }
    return !left.isEmpty();
  }

  public static boolean canBeSeenOn(OwnedDatabase database) {
    return database.read(Grants::read).hasEverywhere(PRIVILEGE);
  }

  /**
   * Not from InnoDB's list of transactions, which fails while any statement holds a four-byte
   * character.
   */
  private static List<String> read(OwnedDatabase source) {
    return canBeSeenOn(source)
        ? source.read(
            session ->
                session.query(
                    "XA RECOVER CONVERT XID",
                    row -> row.text(0) + " " + row.text(1) + " " + row.text(3)))
        : List.of();
  }
}
