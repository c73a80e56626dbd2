package io.tablewright.mysql.connection;

import com.mysql.cj.jdbc.MysqlDataSource;
import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.tablewright.common.LogContext;
import io.tablewright.mysql.endpoint.ConnectionBudget;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The connection pool and the dedicated connections for one database. Opening a Database needs
 * neither write access nor a ledger, so this class also serves to read a replica. A job that writes
 * uses the subclass {@code OwnedDatabase}.
 */
public class Database implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Database.class);
  private static final int POOL_SIZE = 160;

  /** What a session for a user's statements must have, whatever those statements set. */
  public static final String USER_SESSION_SETTINGS =
      "SET autocommit = 1, character_set_results = binary, lock_wait_timeout = 1,"
          + " innodb_lock_wait_timeout = 1";

  private final Endpoint endpoint;
  private final ServerInfo server;
  private final Connections connections;

  private final HikariDataSource pool;
  private final DeadConnectionMonitor deadConnectionMonitor;

  /** {@code owner} names the pool and the user locks by which its connections are found. */
  protected Database(Endpoint endpoint, ServerInfo server, String owner) {
    this.endpoint = endpoint;
    this.server = server;
    connections = new Connections(endpoint, server.boot(), server.platform(), owner);

    HikariConfig config = new HikariConfig();
    config.setDataSource(
        new MysqlDataSource() {
          private static final long serialVersionUID = 1;

          @Override
          public Connection getConnection() throws SQLException {
            return connections.connect();
          }
        });
    config.setPoolName("pool-" + owner);
    config.setMaximumPoolSize(POOL_SIZE);
    config.setMinimumIdle(0);
    config.setIdleTimeout(60_000);
    config.setConnectionTimeout(5_000);
    config.setValidationTimeout(3_000);
    config.setInitializationFailTimeout(-1);
    pool = new HikariDataSource(config);
    deadConnectionMonitor = new DeadConnectionMonitor(endpoint, connections);
  }

  /**
   * Connects to a server that has been checked. It may be read-only, and need not have a binlog.
   */
  public static Database openForReading(Endpoint endpoint, ServerInfo server, String reader) {
    return new Database(endpoint, server, reader);
  }

  /** Keeps the pool within the budget. */
  public void limitPool(ConnectionBudget budget) {
    pool.getHikariConfigMXBean().setMaximumPoolSize(Math.min(POOL_SIZE, budget.poolSize()));
  }

  public Endpoint endpoint() {
    return endpoint;
  }

  public ServerInfo server() {
    return server;
  }

  public String name() {
    return server.fold(endpoint.database());
  }

  public TableName table(String table) {
    return new TableName(name(), server.fold(table));
  }

  /** A pooled session, in UTC and the plain SQL mode. */
  public Session session() {
    Session session = sessionWithoutReset();
    try {
      session.setTimeZoneAndSqlMode(Session.UTC, SqlMode.PLAIN);
      return session;
    } catch (SqlError e) {
      session.close();
      throw e;
    }
  }

  /**
   * A pooled session with whatever time zone and SQL mode its last user left. The caller must call
   * {@link Session#setTimeZoneAndSqlMode}.
   */
  public Session sessionWithoutReset() {
    try {
      Connection connection = pool.getConnection();
      return new Session(
          endpoint, connection, connections.stateOf(connection), this::beforeWriting);
    } catch (SQLException e) {
      if (e.getCause() instanceof SqlError setup) {
        throw setup;
      }
      throw new SqlError(
          endpoint, server.platform(), e.getCause() instanceof SQLException cause ? cause : e);
    }
  }

  public <T> T read(Function<Session, T> query) {
    try (Session session = session()) {
      return query.apply(session);
    }
  }

  /** Runs at the start of each write transaction of a pooled session, and throws to prevent it. */
  protected void beforeWriting(Session session) {
    throw new IllegalStateException(this + " was opened for reading only");
  }

  /** The network's round trip time to the server: the least of three tries. */
  public Duration roundTripTime() {
    return read(session -> roundTripTime(session));
  }

  /** Like {@link #roundTripTime()}, on any session. */
  public static Duration roundTripTime(Session session) {
    long least = Long.MAX_VALUE;
    for (int i = 0; i < 3; i++) {
      long start = System.nanoTime();
      session.execute("DO 0");
      least = Math.min(least, System.nanoTime() - start);
    }
    return Duration.ofNanos(least);
  }

  /**
   * An unpooled connection for short queries, with a timeout of ten seconds. Like a pooled
   * connection, it is refused if the server has been restarted or replaced. It accepts one
   * statement at a time, so text from a user or the ledger cannot add a second.
   */
  public Session adHocSession() {
    return connections.adHocSession();
  }

  /** An unpooled connection to the first replica. */
  public Session replicaSession() {
    return connections.replicaSession(endpoint.replicas().get(0));
  }

  /** Gives a session that was opened elsewhere a user lock, so that the next owner kills it too. */
  public void takeUserLock(Session session) {
    connections.takeUserLock(session);
  }

  /**
   * Whether a connection id from a binlog event belongs to a connection that this object opened.
   */
  public boolean hasHadConnection(long id) {
    return connections.hasEverOwned(id);
  }

  /** An unpooled connection for DDL and table locks. It does not check the epoch. */
  public LockingSession dedicatedSession() {
    try {
      Connection connection = connections.connect();
      return new LockingSession(
          endpoint, connection, connections.stateOf(connection), connections::takeUserLock);
    } catch (SQLException e) {
      throw new SqlError(endpoint, server.platform(), e);
    }
  }

  /**
   * An unpooled connection for a user's own statements, with the server's defaults. It accepts one
   * statement at a time, and does not pass through tenant fences.
   */
  protected Session openUserSession() {
    try {
      Connection connection = connections.connect(true);
      return new Session(
          endpoint, connection, connections.stateOf(connection), this::beforeWriting);
    } catch (SQLException e) {
      throw new SqlError(endpoint, server.platform(), e);
    }
  }

  /**
   * Kills this work's connections that this object did not open, and waits until the server has
   * ended them.
   */
  public void killOtherOwners(Session session) {
    Set<Long> reported = new HashSet<>();
    while (true) {
      Set<Long> others = new HashSet<>(connections.lockHolderIds(session));
      connections.states().forEach(state -> others.remove(state.id()));
      if (others.isEmpty()) {
        return;
      }
      if (reported.addAll(others)) {
        LogContext.run(
            endpoint.identity(),
            "",
            () -> LOG.info("Killing the connections {} of an earlier owner of this work", others));
      }
      others.forEach(session::kill);
      session.execute("DO SLEEP(0.02)");
    }
  }

  /**
   * Aborts all connections, which fails the statements running on them. Any thread may call this.
   */
  @Override
  public void close() {
    deadConnectionMonitor.close();
    connections.abortAll();
    pool.close();
  }

  @Override
  public String toString() {
    return endpoint.toString();
  }
}
