package io.tablewright.transfer.cutover;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Connections;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.TableName;
import java.util.Optional;

/**
 * Detects LOCK INSTANCE FOR BACKUP, which lets writes through and makes all DDL wait. MySQL offers
 * no way to keep that lock out between two statements, so a cutover can only look for it first.
 */
public final class BackupLock {
  private static final String HOLDERS =
      """
      SELECT t.PROCESSLIST_ID FROM performance_schema.metadata_locks l
      JOIN performance_schema.threads t ON t.THREAD_ID = l.OWNER_THREAD_ID
      WHERE l.OBJECT_TYPE = 'BACKUP LOCK' AND l.LOCK_TYPE = 'SHARED'\
      """;

  private BackupLock() {}

  /** Describes the lock that keeps DDL from running on the database's server, if there is one. */
  public static Optional<String> find(OwnedDatabase database) {
    try (Session session = database.session()) {
      return blocksDdl(database, session)
          ? Optional.of(
              "a backup lock (LOCK INSTANCE FOR BACKUP)%s blocks DDL on %s"
                  .formatted(describeHolder(session), database))
          : Optional.empty();
    }
  }

  /**
   * Probes by altering a table that does not exist. The probe needs no access to the performance
   * schema, blocks nobody, and is not written to the binlog.
   */
  private static boolean blocksDdl(OwnedDatabase database, Session session) {
    TableName missing =
        database.table(TableName.OWN_PREFIX + database.ledger().work().id() + "_missing");
    try {
      session.execute("SET lock_wait_timeout = 1; ALTER TABLE " + missing.sql() + " FORCE");
      return false;
    } catch (SqlError e) {
      if (e.code() != SqlError.NO_SUCH_TABLE && !e.isLockConflict()) {
        throw e;
      }
      return e.isLockConflict();
    } finally {
      session.execute("SET lock_wait_timeout = " + Connections.LOCK_WAIT_SECONDS);
    }
  }

  private static String describeHolder(Session session) {
    try {
      return session.first(HOLDERS, row -> " of connection " + row.number(0)).orElse("");
    } catch (SqlError e) {
      if (e.isDenied()) {
        return "";
      }
      throw e;
    }
  }
}
