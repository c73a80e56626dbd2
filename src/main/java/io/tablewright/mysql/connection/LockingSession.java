package io.tablewright.mysql.connection;

import io.tablewright.api.ChangeSetStatus.State;
import io.tablewright.common.Digests;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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

  /**
   * A table that is listed again is locked again under an {@link #alias}, for a query that reads it
   * twice.
   */
  public static String lockStatement(List<TableName> tables) {
    List<String> locks = new ArrayList<>();
    Map<TableName, Long> uses = new HashMap<>();
    for (TableName table : tables) {
      long earlier = uses.merge(table, 1L, Long::sum) - 1;
      locks.add(
          table.sql() + (earlier == 0 ? "" : " AS " + Sql.name(alias(table, earlier))) + " WRITE");
    }
    return "LOCK TABLES " + String.join(", ", locks);
  }

  /**
   * The name under which a query must use a locked table that it has named so many times before.
   */
  public static String alias(TableName table, long earlierUses) {
    return TableName.OWN_PREFIX + Digests.of(List.of(table.sql())) + "_" + earlierUses;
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
