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
import java.util.function.UnaryOperator;

/**
 * A database that a job writes to. Each write first checks the epoch in the ledger, so a process
 * whose work was taken over cannot change anything. See {@link Ledger#takeOver}.
 */
public final class OwnedDatabase extends Database {
  private final Ledger ledger;
  private final Use use;
  private final ReplicaCache replicas;

  private enum Use {
    WRITTEN,
    FURTHER,
    READ_ONLY
  }

  private OwnedDatabase(
      Endpoint endpoint, ServerInfo server, WorkId work, Use use, ReplicaCache replicas) {
    super(endpoint, server, work.id());
    this.use = use;
    ledger = new Ledger(this, work);
    this.replicas = replicas;
  }

  /** Checks the server and connects. Nothing may be written until {@link Ledger#takeOver}. */
  public static OwnedDatabase open(Endpoint endpoint, WorkId work) {
    return open(endpoint, work, server -> server);
  }

  /** {@code settings} may replace the SQL mode and the time zone under which the work runs. */
  public static OwnedDatabase open(
      Endpoint endpoint, WorkId work, UnaryOperator<ServerInfo> settings) {
    return new OwnedDatabase(
        endpoint,
        settings.apply(ServerCheck.requireWritable(endpoint)),
        work,
        Use.WRITTEN,
        new ReplicaCache(endpoint));
  }

  /** Like {@link #open(Endpoint, WorkId)}, for a database of a move's {@code spec.databases}. */
  public static OwnedDatabase openFurther(Endpoint endpoint, WorkId work) {
    return new OwnedDatabase(
        endpoint,
        ServerCheck.requireWritable(endpoint),
        work,
        Use.FURTHER,
        new ReplicaCache(endpoint));
  }

  /** A scratch database on the same server, on which work can be planned. It gets no ledger. */
  public OwnedDatabase scratch(String name, ServerInfo settings) {
    Endpoint own = endpoint();
    return new OwnedDatabase(
        new Endpoint(own.host(), own.port(), name, own.user(), own.password(), own.tls()),
        settings,
        ledger.work(),
        Use.WRITTEN,
        replicas);
  }

  /**
   * Connects to the target of a comparison. Its ledger is never taken over, so every write fails
   * the epoch check.
   */
  public static OwnedDatabase openReadOnly(Endpoint endpoint, WorkId work) {
    return new OwnedDatabase(
        endpoint,
        ServerCheck.requireReadable(endpoint),
        work,
        Use.READ_ONLY,
        new ReplicaCache(endpoint));
  }

  /** Returns the databases whose ledgers the job uses. */
  public static List<OwnedDatabase> writable(List<OwnedDatabase> databases) {
    return databases.stream().filter(database -> !database.isReadOnly()).toList();
  }

  public boolean isReadOnly() {
    return use == Use.READ_ONLY;
  }

  /** Whether the job has this database only besides a Keyspace's, on the same server. */
  public boolean isFurther() {
    return use == Use.FURTHER;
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
    return owned(dedicatedSession());
  }

  /** Like {@link #ddlSession}, for a user's own statements. See {@link #openUserSession}. */
  public Session userSession() {
    return owned(openUserSession());
  }

  private <S extends Session> S owned(S session) {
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
  public LockingSession shortLockWaitDdlSession() {
    LockingSession session = ddlSession();
    try {
      session.execute("SET lock_wait_timeout = 1, innodb_lock_wait_timeout = 1");
      return session;
    } catch (SqlError e) {
      session.close();
      throw e;
    }
  }
}
