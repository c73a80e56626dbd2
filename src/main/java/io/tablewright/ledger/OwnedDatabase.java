package io.tablewright.ledger;

import io.tablewright.mysql.connection.Database;
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.connection.LockingSession;
import io.tablewright.mysql.connection.ServerCheck;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;

/**
 * A database that a job writes to. Each write first checks in the ledger that this process still
 * owns the job, so a process that another has replaced cannot change anything.
 */
public final class OwnedDatabase extends Database {
  private final Ledger ledger;

  private OwnedDatabase(Endpoint endpoint, ServerInfo server, WorkId work) {
    super(endpoint, server, work.id());
    ledger = new Ledger(this, work);
  }

  /** Checks the server and connects. Nothing may be written until {@link Ledger#takeOver}. */
  public static OwnedDatabase open(Endpoint endpoint, WorkId work) {
    return new OwnedDatabase(endpoint, ServerCheck.requireWritable(endpoint), work);
  }

  public Ledger ledger() {
    return ledger;
  }

  @Override
  protected void beforeWriting(Session session) {
    ledger.checkEpoch(session);
  }

  /**
   * A connection of its own for DDL, which no transaction can guard. It checks the epoch after it
   * has taken its user lock, and a successor kills the locks' holders after it has raised the
   * epoch, so a deposed owner's DDL never runs.
   */
  public LockingSession ddlSession() {
    LockingSession session = dedicatedSession();
    try {
      ledger.checkEpoch(session);
      return session;
    } catch (RuntimeException e) {
      session.close();
      throw e;
    }
  }

  /** The same for tables in use, whose writers queue behind a statement that waits for its lock. */
  public Session briefDdlSession() {
    Session session = ddlSession();
    try {
      session.execute("SET lock_wait_timeout = 1, innodb_lock_wait_timeout = 1");
      return session;
    } catch (SqlError e) {
      session.close();
      throw e;
    }
  }
}
