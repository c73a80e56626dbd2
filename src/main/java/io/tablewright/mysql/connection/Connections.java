package io.tablewright.mysql.connection;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import com.mysql.cj.jdbc.JdbcConnection;
import io.tablewright.common.Digests;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.platform.Platform;
import io.tablewright.mysql.sql.TableName;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Opens and tracks the physical connections of one work to one database. Each connection:
 *
 * <ul>
 *   <li>gets the same session settings, whatever the server's defaults are
 *   <li>is refused if the server has been restarted or replaced since the work connected
 *   <li>holds one of the work's numbered user locks (GET_LOCK), by which a process that takes the
 *       work over finds and kills it
 * </ul>
 */
public final class Connections {
  /** The most connections that one work can have to a database, since each holds one lock. */
  static final int USER_LOCK_COUNT = 192;

  public static final int LOCK_WAIT_SECONDS = 30;

  /**
   * The user variable that all our connections set, so that fence triggers let their writes pass.
   */
  public static final String FENCE_BYPASS_VARIABLE = "@_tw_pass";

  private final Endpoint endpoint;
  private final String boot;
  private final Platform platform;
  private final String lockPrefix;
  private final Map<Connection, Session.State> open = new ConcurrentHashMap<>();
  private final Set<Long> ids = ConcurrentHashMap.newKeySet();
  private final Queue<Session> replicaSessions = new ConcurrentLinkedQueue<>();
  private volatile boolean closed;

  public Connections(Endpoint endpoint, String boot, String work) {
    this(endpoint, boot, Platform.ofHost(endpoint.host()), work);
  }

  Connections(Endpoint endpoint, String boot, Platform platform, String work) {
    this.endpoint = endpoint;
    this.platform = platform;
    this.boot = boot;
    lockPrefix =
        TableName.OWN_PREFIX
            + Digests.of(List.of(endpoint.database().toLowerCase(Locale.ROOT), work))
            + "_";
  }

  /**
   * An untracked connection with a timeout of ten seconds. It sets only variables that every MySQL
   * version has, because the server has not been checked yet.
   */
  static Session openForServerCheck(Endpoint endpoint) {
    return openUntracked(endpoint, true, SessionSettings::applyPortable);
  }

  /** An untracked connection with a timeout of ten seconds and the usual session settings. */
  static Session openAdHoc(Endpoint endpoint) {
    return openUntracked(endpoint, true, SessionSettings::apply);
  }

  /** See {@link Database#adHocSession}. */
  Session adHocSession() {
    return openUntracked(endpoint, false, session -> prepare(session, SessionSettings::apply));
  }

  private void prepare(Session session, Function<Session, String> settings) {
    session.setPlatform(platform);
    if (!settings.apply(session).equals(boot)) {
      throw new SqlError(
          endpoint, new SQLException("The server was restarted or replaced", "08006"));
    }
  }

  private static Session openUntracked(
      Endpoint endpoint, boolean multiStatements, Consumer<Session> setup) {
    try {
      Session session =
          new Session(
              endpoint,
              Connector.connect(endpoint, multiStatements),
              new Session.State(Platform.ofHost(endpoint.host())),
              _session -> {});
      try {
        setup.accept(session);
        return session;
      } catch (RuntimeException e) {
        session.close();
        throw e;
      }
    } catch (SQLException e) {
      throw new SqlError(endpoint, e);
    }
  }

  Connection connect() throws SQLException {
    return connect(false);
  }

  /**
   * A connection for a user's statements keeps the server's defaults, and takes one statement at a
   * time.
   */
  Connection connect(boolean forUser) throws SQLException {
    Connection connection = Connector.connect(endpoint, !forUser);
    Session.State state = new Session.State(platform);
    Session session = new Session(endpoint, connection, state, _session -> {});
    open.keySet().removeIf(Connections::isClosed);
    open.put(connection, state);
    try {
      if (closed) {
        throw new SQLException("The work was stopped", "08003");
      }
      prepare(session, forUser ? SessionSettings::applyForUser : SessionSettings::apply);
      ids.add(state.id());
      takeUserLock(session);
      connection.setNetworkTimeout(Runnable::run, 0);
      return connection;
    } catch (SQLException | RuntimeException e) {
      session.abort();
      throw e;
    }
  }

  /** Takes the first free one of the work's user locks. */
  void takeUserLock(Session session) {
    String lockAttempts =
        IntStream.range(0, USER_LOCK_COUNT)
            .mapToObj(slot -> "WHEN GET_LOCK('%s%d', 0) THEN 1".formatted(lockPrefix, slot))
            .collect(joining(" "));
    if (SqlError.showingText(() -> session.number("SELECT CASE " + lockAttempts + " ELSE 0 END"))
        == 0) {
      throw new SqlError(endpoint, new SQLException("This work has too many connections", "08004"));
    }
  }

  /** The server's ids of all connections of this work, whichever process opened them. */
  public Set<Long> lockHolderIds(Session session) {
    String holders =
        IntStream.range(0, USER_LOCK_COUNT)
            .mapToObj(slot -> "IS_USED_LOCK('%s%d')".formatted(lockPrefix, slot))
            .collect(joining(", "));
    return Stream.of(session.text("SELECT CONCAT_WS(',', " + holders + ")").split(","))
        .filter(id -> !id.isEmpty())
        .map(Long::valueOf)
        .collect(toSet());
  }

  Session.State stateOf(Connection connection) throws SQLException {
    Session.State state = open.get(connection.unwrap(JdbcConnection.class));
    if (state == null) {
      throw new SQLException("The connection is closed", "08003");
    }
    return state;
  }

  /** Whether this object opened the connection with that id, which may be closed by now. */
  boolean hasEverOwned(long id) {
    return ids.contains(id);
  }

  Collection<Session.State> states() {
    return List.copyOf(open.values());
  }

  /**
   * A connection to a replica, with a timeout that suits a chunk. {@link #abortAll} aborts it too.
   */
  Session replicaSession(Endpoint replica) {
    Session session = openAdHoc(replica);
    replicaSessions.removeIf(Session::isClosed);
    replicaSessions.add(session);
    session.extendNetworkTimeout();
    if (closed) {
      session.abort();
    }
    return session;
  }

  /** Aborts every connection, busy or not, and refuses new ones. */
  void abortAll() {
    closed = true;
    replicaSessions.forEach(Session::abort);
    open.forEach(
        (connection, state) -> new Session(endpoint, connection, state, _session -> {}).abort());
  }

  static boolean isClosed(Connection connection) {
    try {
      return connection.isClosed();
    } catch (SQLException _broken) {
      return true;
    }
  }
}
