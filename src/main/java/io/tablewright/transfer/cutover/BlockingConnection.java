package io.tablewright.transfer.cutover;

import static java.util.stream.Collectors.joining;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.TableName;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/**
 * A connection that holds a lock on a table that a cutover needs.
 *
 * @param connection zero for a prepared XA transaction that has no connection
 */
record BlockingConnection(long connection, String account, TableName table) {
  private static final String ROW_HOLDERS =
      """
      SELECT DISTINCT t.PROCESSLIST_ID, CONCAT(t.PROCESSLIST_USER, '@', t.PROCESSLIST_HOST), l.OBJECT_SCHEMA, l.OBJECT_NAME
      FROM performance_schema.data_lock_waits w
      JOIN performance_schema.threads us ON us.THREAD_ID = w.REQUESTING_THREAD_ID AND us.PROCESSLIST_ID = %d
      JOIN performance_schema.data_locks l ON l.ENGINE_LOCK_ID = w.BLOCKING_ENGINE_LOCK_ID
      LEFT JOIN performance_schema.threads t ON t.THREAD_ID = w.BLOCKING_THREAD_ID\
      """;

  /**
   * Finds the other connections that hold locks on the tables or, if no table is given, on the row
   * for which {@code ownConnection} waits. Finds none without access to the performance schema.
   */
  static List<BlockingConnection> find(
      Session session, List<TableName> tables, long ownConnection) {
    String sql =
        tables.isEmpty()
            ? ROW_HOLDERS.formatted(ownConnection)
            : """
            SELECT DISTINCT t.PROCESSLIST_ID, CONCAT(t.PROCESSLIST_USER, '@', t.PROCESSLIST_HOST),
              l.OBJECT_SCHEMA, l.OBJECT_NAME
            FROM performance_schema.metadata_locks l
            LEFT JOIN performance_schema.threads t ON t.THREAD_ID = l.OWNER_THREAD_ID
            WHERE l.OBJECT_TYPE = 'TABLE' AND l.LOCK_STATUS = 'GRANTED'
              AND NOT t.PROCESSLIST_ID <=> %d AND (%s)
              AND NOT EXISTS (
                SELECT 1 FROM performance_schema.metadata_locks w
                WHERE w.OWNER_THREAD_ID = l.OWNER_THREAD_ID AND w.LOCK_STATUS = 'PENDING')\
            """
                .formatted(
                    ownConnection,
                    tables.stream()
                        .map(
                            table ->
                                table.informationSchemaCondition(
                                    "l.OBJECT_SCHEMA", "l.OBJECT_NAME"))
                        .collect(joining(" OR ")));
    try {
      return session.query(
          sql,
          row ->
              new BlockingConnection(
                  row.number(0), row.text(1), new TableName(row.text(2), row.text(3))));
    } catch (SqlError e) {
      if (e.isDenied()) {
        return List.of();
      }
      throw e;
    }
  }

  /** Whether every source had known blockers, and none of them holds its table any more. */
  static boolean haveAllGone(Map<OwnedDatabase, List<BlockingConnection>> blockers) {
    return blockers.entrySet().stream()
        .allMatch(entry -> haveGone(entry.getKey(), entry.getValue()));
  }

  private static boolean haveGone(OwnedDatabase source, List<BlockingConnection> blockers) {
    List<TableName> tables = blockers.stream().map(BlockingConnection::table).toList();
    return !blockers.isEmpty()
        && Collections.disjoint(blockers, source.read(session -> find(session, tables, 0)));
  }

  @Override
  public String toString() {
    return connection == 0
        ? "a prepared XA transaction on " + table
        : "connection %d of %s on %s".formatted(connection, account, table);
  }
}
