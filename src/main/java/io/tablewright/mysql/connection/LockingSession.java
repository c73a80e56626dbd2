package io.tablewright.mysql.connection;

import io.tablewright.api.ChangeSetStatus.State;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.sql.Connection;
import java.util.List;
import java.util.function.Consumer;

/**
 * A connection for LOCK TABLES. START TRANSACTION would silently release the table locks, so this
 * class turns autocommit off instead.
 *
 * <p>A session that holds table locks cannot read the ledger, so its transactions do not check the
 * epoch. The marker that follows the lock checks the epoch, and a process that takes the work over
 * kills this connection.
 */
public final class LockingSession extends Session {
  private final Consumer<Session> takeUserLock;

  LockingSession(
      Endpoint endpoint, Connection connection, State state, Consumer<Session> takeUserLock) {
    super(endpoint, connection, state, _session -> {});
    this.takeUserLock = takeUserLock;
  }

  /**
   * Locks the tables for writing. The caller must check the epoch afterwards, because a takeover
   * during this call may miss the connection: the user lock that identifies it is released until
   * the tables are locked. On MySQL 8.0.15, a user lock held across LOCK TABLES makes a later
   * RENAME TABLE wait for its own session.
   */
  public void lock(List<TableName> tables) {
    execute("DO RELEASE_ALL_LOCKS()");
    startPipelining();
    executeOrDefer(lockStatement(tables));
    takeUserLock.accept(this);
  }

  public static String lockStatement(List<TableName> tables) {
    return "LOCK TABLES " + Sql.list(tables, table -> table.sql() + " WRITE");
  }

  @Override
  void begin() {
    executeOrDefer("SET autocommit = 0");
  }

  @Override
  void end(String verb) {
    execute(verb + " AND NO CHAIN NO RELEASE; SET autocommit = 1");
  }

  @Override
  public void snapshot() {
    throw new IllegalStateException("A snapshot would release the table locks");
  }
}
