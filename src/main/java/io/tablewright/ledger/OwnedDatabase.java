package io.tablewright.ledger;

import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.mysql.connection.Database;
import io.tablewright.mysql.connection.LockingSession;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.replica.ReplicaCache;
import java.util.List;

/**
 * A database that a job writes to. Each write first checks the epoch in the ledger, so a process
 * whose work was taken over cannot change anything. See {@link Ledger#takeOver}.
 */
public final class OwnedDatabase extends Database {
  private final Ledger ledger;
  private final boolean readOnly;
  private final ReplicaCache replicas;

  private OwnedDatabase(Endpoint endpoint, ServerInfo server, WorkId work, boolean readOnly) {
    super(endpoint, server, work.id());
    this.readOnly = readOnly;
    ledger = new Ledger(this, work);
    replicas = new ReplicaCache(endpoint);
  }

  /** Checks the server and connects. Nothing may be written until {@link Ledger#takeOver}. */
  public static OwnedDatabase open(Endpoint endpoint, WorkId work) {
    return new OwnedDatabase(endpoint, ServerCheck.requireWritable(endpoint), work, false);
  }

  /**
   * Connects to the target of a comparison. Its ledger is never taken over, so every write fails
   * the epoch check.
   */
  public static OwnedDatabase openReadOnly(Endpoint endpoint, WorkId work) {
    return new OwnedDatabase(endpoint, ServerCheck.requireReadable(endpoint), work, true);
  }

  /** Returns the databases whose ledgers the job uses. */
  public static List<OwnedDatabase> writable(List<OwnedDatabase> databases) {
    return databases.stream().filter(database -> !database.readOnly).toList();
  }

  public boolean isReadOnly() {
    return readOnly;
  }

  public Ledger ledger() {
    return ledger;
  }

  public ReplicaCache replicas() {
    return replicas;
  }

  @Override
  protected void beforeWriting(Session session) {
    ledger.checkEpoch(session);
  }

  /**
   * An unpooled connection for DDL. DDL commits implicitly, so it cannot hold the epoch's row lock
   * as other writes do. Instead this connection takes its user lock and then checks the epoch,
   * while a new owner raises the epoch and then kills the holders of the user locks. In either
   * order, an old owner's connection fails the check or is killed before the new owner starts.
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

  /**
   * Like {@link #ddlSession}, but waits only a second for a lock. Use it on tables that the
   * application uses, whose writers queue behind waiting DDL.
   */
  public Session shortLockWaitDdlSession() {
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
