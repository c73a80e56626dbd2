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
 * Finds prepared XA transactions that could commit behind a fence of triggers. Such a fence waits
 * for the shared row lock that each writer's trigger took. A prepared transaction that came through
 * a restart or through replication has lost that lock, and can still commit.
 *
 * <p>Such a transaction is older than this transfer, so only those found by the first check count.
 */
public final class PreparedXaCheck {
  public static final String PRIVILEGE = "XA_RECOVER_ADMIN";

  private static final int MAX_POLLS = 3;

  private static final Duration POLL_INTERVAL = Duration.ofMillis(50);

  private final Map<OwnedDatabase, Set<String>> preparedAtFirstCheck = new HashMap<>();

  /**
   * Whether a transaction of the first check is still prepared. It polls briefly, because a
   * transaction whose client is alive ends in a moment.
   */
  boolean hasUnresolved(OwnedDatabase source) {
    Set<String> unresolved =
        preparedAtFirstCheck.computeIfAbsent(source, _source -> new HashSet<>(read(source)));
    for (int poll = 0; poll < MAX_POLLS && !unresolved.isEmpty(); poll++) {
      Waits.sleep(POLL_INTERVAL);
      unresolved.retainAll(read(source));
    }
    return !unresolved.isEmpty();
  }

  /** Whether the account may list prepared transactions. */
  public static boolean canBeSeenOn(OwnedDatabase database) {
    return database.read(Grants::read).hasEverywhere(PRIVILEGE);
  }

  /**
   * Uses XA RECOVER, because reading InnoDB's list of transactions fails while any running
   * statement holds a four-byte character.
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
