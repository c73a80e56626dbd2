package io.tablewright.mysql.connection;

import io.tablewright.api.ChangeSetStatus.State;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.sql.Connection;
import java.util.List;
import java.util.function.Consumer;

/**
 * A connection for LOCK TABLES. START TRANSACTION would silently release the locks, so this type
 * never sends it. It cannot read the ledger under its locks either: the marker that follows the
 * lock checks the epoch, and a successor kills this connection.
 */
public final class LockingSession extends Session {
  private final Consumer<Session> takeSlot;

  LockingSession(
      Endpoint endpoint, Connection connection, State state, Consumer<Session> takeSlot) {
    super(endpoint, connection, state, _session -> {});
    this.takeSlot = takeSlot;
  }

  /**
   * Locks the tables for writing. The caller must check the epoch afterwards: the user lock by
   * which a successor finds this connection is let go meanwhile, because with one held across LOCK
   * TABLES, RENAME TABLE waits for its own lock on MySQL 8.0.15.
   */
  public void lock(List<TableName> tables) {
    execute("DO RELEASE_ALL_LOCKS()");
    startPipelining();
    send(locking(tables));
    takeSlot.accept(this);
  }

  public static String locking(List<TableName> tables) {
    return "LOCK TABLES " + Sql.list(tables, table -> table.sql() + " WRITE");
  }

  @Override
  void begin() {
    send("SET autocommit = 0");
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
