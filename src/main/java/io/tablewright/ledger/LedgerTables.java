package io.tablewright.ledger;

import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.util.List;

/** Names, creates and drops the ledger's three tables, which all work in one database shares. */
record LedgerTables(String database) {
  TableName work() {
    return new TableName(database, "_tw_work");
  }

  /**
   * The markers have a table of their own, because every write transaction holds a shared lock on
   * the work's row, which would block a marker's update.
   */
  TableName markers() {
    return new TableName(database, "_tw_markers");
  }

  TableName claims() {
    return new TableName(database, "_tw_claims");
  }

  /**
   * Creates the tables if they are missing. Also takes the ledger's user lock, which keeps other
   * work from dropping them until {@link #release}.
   */
  void create(Session session) {
    acquire(session);
    String existing =
        "SELECT COUNT(*) FROM information_schema.TABLES WHERE TABLE_SCHEMA = %s AND TABLE_NAME IN (%s)"
            .formatted(Sql.text(database), Sql.list(all(), name -> Sql.text(name.table())));
    if (session.number(existing) == all().size()) {
      return;
    }
    session.execute(
        """
        CREATE TABLE IF NOT EXISTS %s (
          work CHAR(12) CHARACTER SET ascii NOT NULL PRIMARY KEY,
          format INT NOT NULL,
          kind VARCHAR(63) NOT NULL,
          namespace VARCHAR(63) NOT NULL,
          name VARCHAR(253) NOT NULL,
          `change` VARCHAR(64) NOT NULL,
          stage VARCHAR(16) NOT NULL,
          epoch BIGINT NOT NULL,
          prepared BIGINT NOT NULL,
          journal LONGTEXT NOT NULL,
          note LONGTEXT,
          `tables` JSON,
          completed_at DATETIME(6),
          retention LONGTEXT
        ) %4$s;
        CREATE TABLE IF NOT EXISTS %s (
          work CHAR(12) CHARACTER SET ascii NOT NULL PRIMARY KEY,
          sequence BIGINT NOT NULL,
          epoch BIGINT NOT NULL
        ) %4$s;
        CREATE TABLE IF NOT EXISTS %s (
          name VARCHAR(64) NOT NULL PRIMARY KEY,
          work CHAR(12) CHARACTER SET ascii NOT NULL,
          KEY (work)
        ) %4$s\
        """
            .formatted(
                work().sql(),
                markers().sql(),
                claims().sql(),
                "ENGINE = InnoDB CHARACTER SET utf8mb4 COLLATE utf8mb4_bin"));
  }

  String deleteMarkerAndClaims(String key) {
    return "DELETE FROM %s WHERE %s; DELETE FROM %s WHERE %s"
        .formatted(markers().sql(), key, claims().sql(), key);
  }

  void dropIfEmpty(Session session) {
    create(session);
    if (session.number("SELECT COUNT(*) FROM " + work().sql()) == 0) {
      session.execute("DROP TABLE " + Sql.list(all(), TableName::sql));
      if (new FenceTable(database).read(session).isEmpty()) {
        session.execute("DROP TABLE IF EXISTS " + new TableName(database, FenceTable.TABLE).sql());
      }
    }
    release(session);
  }

  /**
   * Takes the ledger's user lock. The short wait_timeout makes the server disconnect a process that
   * freezes while holding it, so that other work can start.
   */
  private void acquire(Session session) {
    session.execute("SET wait_timeout = 5");
    if (session.number("SELECT GET_LOCK(" + lock() + ", 10)") == 0) {
      throw Problem.waiting(Reason.TableBusy, "Waiting for the ledger of " + database + ".");
    }
  }

  void release(Session session) {
    session.execute("DO RELEASE_LOCK(" + lock() + "); SET wait_timeout = 28800");
  }

  private String lock() {
    return "'_tw_ledger_" + Digests.of(List.of(database)) + "'";
  }

  private List<TableName> all() {
    return List.of(work(), markers(), claims());
  }
}
