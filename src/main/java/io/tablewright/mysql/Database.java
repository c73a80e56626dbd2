package io.tablewright.mysql;

import com.mysql.cj.jdbc.MysqlDataSource;
import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/** One database, as one piece of work uses it while it is the owner. */
public final class Database implements AutoCloseable {
  private static final int POOL_SIZE = 160;

  private final Endpoint endpoint;
  private final ServerInfo server;
  private final Connections connections;
  private final Ledger ledger;
  private final HikariDataSource pool;
  private final SilenceWatch silenceWatch;

  private Database(Endpoint endpoint, ServerInfo server, WorkId work) {
    this.endpoint = endpoint;
    this.server = server;
    connections = new Connections(endpoint, server.boot(), work.id());
    ledger = new Ledger(this, work);
    HikariConfig config = new HikariConfig();
    config.setDataSource(
        new MysqlDataSource() {
          private static final long serialVersionUID = 1;

          @Override
          public Connection getConnection() throws SQLException {
            return connections.connect();
          }
        });
    config.setPoolName("pool-" + work.id());
    config.setMaximumPoolSize(POOL_SIZE);
    config.setMinimumIdle(0);
    config.setIdleTimeout(60_000);
    config.setConnectionTimeout(5_000);
    config.setValidationTimeout(3_000);
    config.setInitializationFailTimeout(-1);
    pool = new HikariDataSource(config);
    silenceWatch = new SilenceWatch(endpoint, connections);
  }

  /** Checks the server and connects. Nothing may be written until {@link Ledger#takeOver}. */
  public static Database open(Endpoint endpoint, WorkId work) {
    try (Session session = Connections.unowned(endpoint)) {
      Map<String, String> variables = ServerInfo.variables(session);
      ServerCheck.check(endpoint, session, variables);
      return new Database(endpoint, ServerInfo.read(session, variables), work);
    }
  }

  public Endpoint endpoint() {
    return endpoint;
  }

  public ServerInfo server() {
    return server;
  }

  public Ledger ledger() {
    return ledger;
  }

  public String name() {
    return server.fold(endpoint.database());
  }

  public TableName table(String table) {
    return new TableName(name(), server.fold(table));
  }

  /** A pooled session, in UTC and the plain SQL mode. */
  public Session session() {
    Session session = sessionAsLeft();
    try {
      session.use(Session.UTC, SqlMode.PLAIN);
      return session;
    } catch (SqlError e) {
      session.close();
      throw e;
    }
  }

  /** A pooled session, for callers that go on to choose its time zone and SQL mode. */
  public Session sessionAsLeft() {
    try {
      Connection connection = pool.getConnection();
      return new Session(endpoint, connection, connections.stateOf(connection), ledger::checkEpoch);
    } catch (SQLException e) {
      throw new SqlError(endpoint, e.getCause() instanceof SQLException cause ? cause : e);
    }
  }

  public <T> T read(Function<Session, T> query) {
    try (Session session = session()) {
      return query.apply(session);
    }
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

  /** The network's round trip time to the server: the least of three tries. */
  public Duration roundTripTime() {
    try (Session session = session()) {
      long least = Long.MAX_VALUE;
      for (int i = 0; i < 3; i++) {
        long start = System.nanoTime();
        session.execute("DO 0");
        least = Math.min(least, System.nanoTime() - start);
      }
      return Duration.ofNanos(least);
    }
  }

  /**
   * A connection of its own for short questions, which gives up after ten seconds. Like the pooled
   * ones, it is checked to be on the same run of the same server. It accepts one statement at a
   * time, so text from a user or the ledger cannot add a second.
   */
  public Session visit() {
    return connections.visit();
  }

  /** A connection of its own to the first replica. */
  public Session replicaSession() {
    return connections.onReplica(endpoint.replicas().get(0));
  }

  /** Whether the id in an event of the binary log is that of one of this work's connections. */
  public boolean hasHadConnection(long id) {
    return connections.hasHad(id);
  }

  LockingSession dedicatedSession() {
    try {
      Connection connection = connections.connect();
      return new LockingSession(
          endpoint, connection, connections.stateOf(connection), connections::takeSlot);
    } catch (SQLException e) {
      throw new SqlError(endpoint, e);
    }
  }

  /** Ends every other connection of this work, and waits until the server has let go of them. */
  void evictOthers(Session session) {
    while (true) {
      Set<Long> others = new HashSet<>(connections.holders(session));
      connections.states().forEach(state -> others.remove(state.id()));
      if (others.isEmpty()) {
        return;
      }
      others.forEach(session::kill);
      session.execute("DO SLEEP(0.02)");
    }
  }

  /** Cuts all connections, which fails whatever is using them. Any thread may call this. */
  @Override
  public void close() {
    silenceWatch.close();
    connections.abortAll();
    pool.close();
  }

  @Override
  public String toString() {
    return endpoint.toString();
  }
}
