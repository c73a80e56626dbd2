package io.tablewright.transfer.throttle;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.ResultRow;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.time.Duration;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Measures the work that one primary knows to be waiting: undo records that InnoDB has not purged,
 * its group's queues, and the lag of Aurora's readers. A measurement that the server lacks or the
 * account may not take is left out, since its privileges are optional. Only one thread at a time
 * may measure.
 */
final class ServerQueues {
  static final TableName AURORA_STATUS = new TableName("information_schema", "replica_host_status");

  private static final Logger LOG = LoggerFactory.getLogger(ServerQueues.class);

  /** MySQL slows every writer at its thresholds, so the work pauses at half of them. */
  private static final String FULL_QUEUE =
      """
      SELECT CONCAT(MEMBER_HOST, ':', MEMBER_PORT), queue, waiting, threshold
      FROM (SELECT MEMBER_ID, 'applier' AS queue, COUNT_TRANSACTIONS_REMOTE_IN_APPLIER_QUEUE AS waiting,
          @@group_replication_flow_control_applier_threshold AS threshold
        FROM performance_schema.replication_group_member_stats
        UNION ALL SELECT MEMBER_ID, 'certifier', COUNT_TRANSACTIONS_IN_QUEUE,
          @@group_replication_flow_control_certifier_threshold
        FROM performance_schema.replication_group_member_stats) AS queues
      JOIN performance_schema.replication_group_members USING (MEMBER_ID)
      WHERE @@group_replication_flow_control_mode = 'QUOTA' AND threshold > 0 AND waiting > threshold / 2
        AND MEMBER_STATE IN ('ONLINE', 'RECOVERING')\
      """;

  /** A reader that was removed keeps its row for a while, which is no longer updated. */
  private static final String LAGGING_READER =
      """
      SELECT SERVER_ID, ROUND(REPLICA_LAG_IN_MILLISECONDS) FROM %1$s
      WHERE SESSION_ID <> 'MASTER_SESSION_ID' AND REPLICA_LAG_IN_MILLISECONDS > %2$d
        AND LAST_UPDATE_TIMESTAMP > (SELECT MAX(LAST_UPDATE_TIMESTAMP) FROM %1$s) - INTERVAL 3 MINUTE
      ORDER BY 2 DESC\
      """;

  private final OwnedDatabase database;
  private final TableName auroraStatus;
  private final Map<ThrottleState.Cause, Boolean> available = new HashMap<>();

  ServerQueues(OwnedDatabase database, TableName auroraStatus) {
    this.database = database;
    this.auroraStatus = auroraStatus;
  }

  Optional<ThrottleState> historyLength(long limit) {
    return limit == 0
        ? Optional.empty()
        : measure(
            ThrottleState.Cause.HistoryLength,
            _session -> true,
            "SELECT COUNT FROM information_schema.INNODB_METRICS WHERE NAME ="
                + " 'trx_rseg_history_len' AND COUNT > "
                + limit,
            row ->
                "InnoDB's history list on %s has a length of %d, and maxHistoryLength is %d. Look for a long transaction."
                    .formatted(database, row.number(0), limit));
  }

  /** Like replica lag, flow control is not watched if {@code maxLag} is zero. */
  Optional<ThrottleState> flowControl(Duration maxLag) {
    return maxLag.isZero()
        ? Optional.empty()
        : measure(
            ThrottleState.Cause.FlowControl,
            session ->
                session
                    .first(
                        "SHOW GLOBAL VARIABLES LIKE 'group_replication_flow_control_mode'",
                        row -> row.text(0))
                    .isPresent(),
            FULL_QUEUE,
            row ->
                "Group member %s has %d transactions in its %s queue, and flow control slows all writers at %d."
                    .formatted(row.text(0), row.number(2), row.text(1), row.number(3)));
  }

  Optional<ThrottleState> auroraLag(Duration limit) {
    return limit.isZero()
        ? Optional.empty()
        : measure(
            ThrottleState.Cause.ReplicaLag,
            session ->
                session
                    .query(
                        "SHOW TABLES FROM " + Sql.name(auroraStatus.database()), row -> row.text(0))
                    .stream()
                    .anyMatch(auroraStatus.table()::equalsIgnoreCase),
            LAGGING_READER.formatted(auroraStatus.sql(), limit.toMillis()),
            row ->
                String.format(
                    Locale.ROOT,
                    "Aurora replica %s is %.1fs behind, and maxReplicaLag is %.1fs.",
                    row.text(0),
                    row.number(1) / 1e3,
                    limit.toMillis() / 1e3));
  }

  /**
   * Takes one measurement.
   *
   * @param supported is asked once, whether the server has what the query reads
   * @param query returns a row if the work must pause
   */
  private Optional<ThrottleState> measure(
      ThrottleState.Cause cause,
      Predicate<Session> supported,
      String query,
      Function<ResultRow, String> message) {
    try {
      return available.computeIfAbsent(cause, _cause -> database.read(supported::test))
          ? database
              .read(session -> session.first(query, message))
              .map(text -> new ThrottleState(cause, text))
          : Optional.empty();
    } catch (SqlError e) {
      if (!e.isDenied()) {
        throw e;
      }
      LOG.warn("The throttle cannot watch {} on {}", cause, e.getMessage());
      available.put(cause, false);
      return Optional.empty();
    }
  }
}
