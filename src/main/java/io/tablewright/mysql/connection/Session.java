package io.tablewright.mysql.connection;

import com.mysql.cj.conf.PropertyKey;
import com.mysql.cj.conf.RuntimeProperty;
import com.mysql.cj.jdbc.JdbcConnection;
import com.mysql.cj.protocol.SocketConnection;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.platform.Platform;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import java.io.InputStream;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Runs SQL on one connection, which never reconnects. A session starts at READ COMMITTED, in UTC
 * and {@link SqlMode#PLAIN}, with foreign key checks off. Results arrive as unconverted bytes, and
 * {@link DdlLog} logs each DDL statement. One thread at a time may use a session, but any thread
 * may {@link #abort} it.
 */
public sealed class Session implements AutoCloseable permits LockingSession {
  public static final String UTC = "+00:00";
  private static final int MAX_USER_QUERY_ROW_BYTES = 64 * 1024;

  /**
   * The state of the physical connection, which is kept when the connection returns to the pool.
   */
  static final class State {
    private volatile long id;
    private volatile Platform platform;
    private String timeZone = UTC;
    private SqlMode mode = SqlMode.PLAIN;
    private volatile long busySince;

    State(Platform platform) {
      this.platform = platform;
    }

    /** Zero until {@link Session#identify} has been called. */
    long id() {
      return id;
    }

    /**
     * When the running statement was sent, by {@link System#nanoTime}, or zero if none is running.
     */
    long busySince() {
      return busySince;
    }
  }

  private final Endpoint endpoint;
  private final Connection connection;
  private final State state;
  private final Consumer<Session> epochCheck;
  private final DdlLog ddlLog;
  private final List<String> delayed = new ArrayList<>();
  private boolean pipelining;
  private boolean inSnapshot;

  Session(Endpoint endpoint, Connection connection, State state, Consumer<Session> epochCheck) {
    this.endpoint = endpoint;
    this.connection = connection;
    this.state = state;
    this.epochCheck = epochCheck;
    ddlLog = new DdlLog(endpoint, connection);
  }

  /** An unpooled connection for short queries outside any job, with a timeout of ten seconds. */
  public static Session openAdHoc(Endpoint endpoint) {
    return Connections.openAdHoc(endpoint);
  }

  /**
   * An unpooled connection to a server that has not been checked, which may be any MySQL or
   * MariaDB. It gets the usual session settings only from {@link #applySettings}.
   */
  public static Session openUnchecked(Endpoint endpoint) {
    return Connections.openForServerCheck(endpoint);
  }

  /** Applies the settings that every working connection has. */
  public void applySettings() {
    SessionSettings.apply(this);
  }

  void identify(long serversId) {
    state.id = serversId;
  }

  /** Makes the errors of this session suggest that platform's remedies. */
  public void setPlatform(Platform platform) {
    state.platform = platform;
  }

  /** The connection id in the handshake, which a proxy may have replaced. */
  public long handshakeId() {
    try {
      return connection.unwrap(JdbcConnection.class).getId();
    } catch (SQLException e) {
      throw new SqlError(endpoint, e);
    }
  }

  /** The server's id for this connection. */
  public long id() {
    return state.id;
  }

  /** Runs one statement or several, and returns the number of rows that the last one matched. */
  public long execute(String sql) {
    return execute(sql, _row -> {});
  }

  /**
   * Runs a statement whose result is not needed. While writers wait for this session's table locks,
   * it is sent with the next statement to save a round trip, and if it fails, that next call
   * throws.
   */
  public void executeOrDefer(String sql) {
    if (pipelining) {
      delayed.add(sql);
    } else {
      execute(sql);
    }
  }

  /** Lets {@link #executeOrDefer} delay its statements from now on. */
  void startPipelining() {
    pipelining = true;
  }

  /** Like {@link #execute(String)}, and passes the rows of every result to {@code rowConsumer}. */
  public long execute(String sql, Consumer<ResultRow> rowConsumer) {
    return executeAll(List.of(sql), rowConsumer);
  }

  /** Sends the delayed statements and then {@code statements} in one request. */
  long executeAll(List<String> statements, Consumer<ResultRow> rowConsumer) {
    String sql = String.join(";\n", statements);
    String text = delayed.isEmpty() ? sql : String.join("; ", delayed) + "; " + sql;
    List<String> sent = Stream.concat(delayed.stream(), statements.stream()).toList();
    delayed.clear();
    return ddlLog.around(sent, () -> executeText(text, 0, rowConsumer));
  }

  private long executeText(String text, int fetchSize, Consumer<ResultRow> rowConsumer) {
    return withStatement(
        statement -> {
          statement.setFetchSize(fetchSize);
          long count = 0;
          statement.setFetchSize(fetchSize);
          boolean results = statement.execute(text);
          while (results || statement.getLargeUpdateCount() >= 0) {
            count = statement.getLargeUpdateCount();
            for (ResultSet rows = results ? statement.getResultSet() : null;
                rows != null && rows.next(); ) {
              rowConsumer.accept(new ResultRow(endpoint, rows));
            }
            results = statement.getMoreResults();
          }
          return count;
        });
  }

  public <T> List<T> query(String sql, Function<ResultRow, T> mapper) {
    List<T> rows = new ArrayList<>();
    read(sql, 0, Integer.MAX_VALUE, row -> rows.add(mapper.apply(row)));
    return rows;
  }

  /**
   * Like {@link #query}, but a missing table counts as empty. Tablewright's own tables exist only
   * while some work needs them.
   */
  public <T> List<T> queryIfPresent(String sql, Function<ResultRow, T> mapper) {
    try {
      return query(sql, mapper);
    } catch (SqlError e) {
      if (e.code() == SqlError.NO_SUCH_TABLE) {
        return List.of();
      }
      throw e;
    }
  }

  public <T> Optional<T> first(String sql, Function<ResultRow, T> mapper) {
    return query(sql, mapper).stream().findFirst();
  }

  public String text(String sql) {
    return first(sql, row -> row.text(0)).orElseThrow();
  }

  public long number(String sql) {
    return first(sql, row -> row.number(0)).orElseThrow();
  }

  /** Reads a result of any size, holding one row at a time. */
  public void stream(String sql, Consumer<ResultRow> consumer) {
    read(sql, Integer.MIN_VALUE, Integer.MAX_VALUE, consumer);
  }

  /**
   * The first cell of the result of a user's query. The result is streamed and a row over 64 KiB is
   * an error, so that the query cannot exhaust the heap.
   */
  public Optional<String> firstCell(String sql) {
    List<String> first = new ArrayList<>();
    read(
        sql,
        Integer.MIN_VALUE,
        MAX_USER_QUERY_ROW_BYTES,
        row -> {
          if (first.isEmpty()) {
            first.add(row.text(0));
          }
        });
    return first.stream().findFirst();
  }

  private void read(String sql, int fetchSize, int maxRowBytes, Consumer<ResultRow> consumer) {
    if (!delayed.isEmpty()) {
      execute(sql, consumer);
      return;
    }
    withStatement(
        statement -> {
          statement.setFetchSize(fetchSize);
          // The server sends rows of any size, but the driver refuses a row larger than its own
          // max_allowed_packet.
          RuntimeProperty<Integer> limit =
              Connector.properties(connection).getIntegerProperty(PropertyKey.maxAllowedPacket);
          int previousLimit = limit.getValue();
          limit.setValue(maxRowBytes);
          try (ResultSet results = statement.executeQuery(sql)) {
            ResultRow row = new ResultRow(endpoint, results);
            while (results.next()) {
              consumer.accept(row);
            }
          } finally {
            limit.setValue(previousLimit);
          }
          return 0L;
        });
  }

  /** Runs a user's statement, and discards its results, of which a CALL may have several. */
  public void executeDiscardingRows(String sql) {
    ddlLog.around(List.of(sql), () -> executeText(sql, Integer.MIN_VALUE, _row -> {}));
  }

  /** Runs LOAD DATA LOCAL on the given bytes. Returns the rows loaded, or -1 after any warning. */
  public long load(String sql, InputStream content) {
    return withStatement(statement -> Connector.load(statement, sql, content));
  }

  /** Runs the body in a transaction that commits only while this process owns the work. */
  public final <T> T transaction(Supplier<T> body) {
    begin();
    T result;
    try {
      result = body.get();
    } catch (RuntimeException failure) {
      try {
        end("ROLLBACK");
      } catch (SqlError lost) {
        abort();
        failure.addSuppressed(lost);
      }
      throw failure;
    }
    end("COMMIT");
    return result;
  }

  void begin() {
    execute("START TRANSACTION");
    try {
      epochCheck.accept(this);
    } catch (RuntimeException failure) {
      abort();
      throw failure;
    }
  }

  void end(String verb) {
    execute(verb);
  }

  /**
   * Starts a read-only transaction with a consistent snapshot, which lasts until the session is
   * closed.
   */
  public void snapshot() {
    inSnapshot = true;
    execute(
        "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;"
            + " START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY");
  }

  /** Sets the time zone and SQL mode for later statements, unless they are set already. */
  public void setTimeZoneAndSqlMode(String timeZone, SqlMode mode) {
    if (!timeZone.equals(state.timeZone) || !mode.equals(state.mode)) {
      executeOrDefer("SET time_zone = %s, sql_mode = %s".formatted(Sql.text(timeZone), mode.sql()));
      state.timeZone = timeZone;
      state.mode = mode;
    }
  }

  /**
   * Creates an empty temporary table. An existing table is dropped and not emptied, because InnoDB
   * never purges the rows deleted from a temporary table.
   */
  public void recreateTemporary(TableName name, String definition) {
    executeOrDefer(
        "DROP TEMPORARY TABLE IF EXISTS %1$s; CREATE TEMPORARY TABLE %1$s %2$s"
            .formatted(name.sql(), definition));
  }

  /** Kills another connection of this account, unless it has ended already. */
  public void kill(long connectionId) {
    try {
      execute("KILL CONNECTION " + connectionId);
    } catch (SqlError e) {
      if (e.code() != SqlError.UNKNOWN_THREAD) {
        throw e;
      }
    }
  }

  /** The socket, for a command that the driver lacks. The session can then only be aborted. */
  public SocketConnection socket() {
    try {
      return Connector.socket(connection);
    } catch (SQLException e) {
      throw new SqlError(endpoint, e);
    }
  }

  boolean isClosed() {
    return Connections.isClosed(connection);
  }

  /** Raises an unpooled connection's timeout to two minutes, enough to read a chunk. */
  void extendNetworkTimeout() {
    try {
      connection.setNetworkTimeout(Runnable::run, 120_000);
    } catch (SQLException e) {
      throw new SqlError(endpoint, e);
    }
  }

  /** Closes the socket, even during a statement. Any thread may call this. */
  public void abort() {
    try {
      connection.unwrap(JdbcConnection.class).abort(Runnable::run);
    } catch (SQLException _closed) {
      // The connection is closed already.
    }
  }

  @Override
  public void close() {
    try (connection) {
      if (inSnapshot) {
        execute("COMMIT");
      }
    } catch (SQLException | SqlError _broken) {
      // The server ends a broken connection's transaction and frees its locks.
    }
  }

  private long withStatement(StatementUse use) {
    state.busySince = System.nanoTime();
    try (Statement statement = connection.createStatement()) {
      statement.setEscapeProcessing(false);
      return use.apply(statement);
    } catch (SQLException e) {
      throw new SqlError(endpoint, state.platform, e);
    } finally {
      state.busySince = 0;
    }
  }

  private interface StatementUse {
    long apply(Statement statement) throws SQLException;
  }
}
