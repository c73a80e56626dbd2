package io.tablewright.mysql.connection;

import com.mysql.cj.NativeSession;
import com.mysql.cj.conf.ConnectionUrl;
import com.mysql.cj.conf.HostInfo;
import com.mysql.cj.conf.PropertyKey;
import com.mysql.cj.conf.PropertySet;
import com.mysql.cj.conf.RuntimeProperty;
import com.mysql.cj.jdbc.ConnectionImpl;
import com.mysql.cj.jdbc.JdbcConnection;
import com.mysql.cj.jdbc.JdbcStatement;
import com.mysql.cj.log.Log;
import com.mysql.cj.protocol.ServerSession;
import com.mysql.cj.protocol.SocketConnection;
import com.mysql.cj.protocol.StandardSocketFactory;
import io.tablewright.mysql.endpoint.Endpoint;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/**
 * Opens JDBC connections. No part of an endpoint is put into a JDBC URL, so a host or database name
 * cannot inject a driver option.
 */
final class Connector {

  /**
   * Passes the endpoint to {@link Sockets}, which the driver creates by class name and without
   * arguments.
   */
  private static final ThreadLocal<Endpoint> CONNECTING = new ThreadLocal<>();

  private Connector() {}

  /** Without {@code multiStatements}, the server refuses a text that holds a second statement. */
  static Connection connect(Endpoint endpoint, boolean multiStatements) throws SQLException {
    Map<String, String> options = new HashMap<>();
    options.put("dbname", endpoint.database());
    options.put("sslMode", endpoint.tls().libraryMode());
    options.put("socketFactory", Sockets.class.getName());
    options.put("allowPublicKeyRetrieval", String.valueOf(!endpoint.tls().verifies()));
    options.put("characterEncoding", "UTF-8");
    options.put("connectTimeout", "10000");
    options.put("socketTimeout", "10000");
    options.put("allowMultiQueries", String.valueOf(multiStatements));
    options.put("jdbcCompliantTruncation", "false");
    options.put("useLocalSessionState", "true");
    options.put("preserveInstants", "false");
    options.put("openTelemetry", "DISABLED");
    // The driver reads the server's variables with a SELECT, which a global limit of 0 would empty.
    options.put("sessionVariables", "sql_select_limit=18446744073709551615");
    options.put("connectionAttributes", "program_name:tablewright");
    // Enables LOAD DATA LOCAL for streams. The path cannot exist, so a server cannot request a
    // local file.
    options.put("allowLoadLocalInfileInPath", "/dev/null/none");

    ConnectionUrl url = ConnectionUrl.getConnectionUrlInstance("jdbc:mysql://", new Properties());
    CONNECTING.set(endpoint);
    try {
      return ConnectionImpl.getInstance(
          new HostInfo(
              url,
              endpoint.host(),
              endpoint.port(),
              endpoint.user(),
              endpoint.password(),
              options));
    } finally {
      CONNECTING.remove();
    }
  }

  static PropertySet properties(Connection connection) throws SQLException {
    return connection.unwrap(JdbcConnection.class).getPropertySet();
  }

  static SocketConnection socket(Connection connection) throws SQLException {
    return ((NativeSession) connection.unwrap(JdbcConnection.class).getSession())
        .getProtocol()
        .getSocketConnection();
  }

  /** See {@link Session#load}. The driver allows LOAD DATA LOCAL only during this call. */
  static long load(Statement statement, String sql, InputStream content) throws SQLException {
    RuntimeProperty<Boolean> allowed =
        properties(statement.getConnection()).getBooleanProperty(PropertyKey.allowLoadLocalInfile);
    statement.unwrap(JdbcStatement.class).setLocalInfileInputStream(content);
    allowed.setValue(true);
    try {
      long count = statement.executeLargeUpdate(sql);
      return statement.getWarnings() == null ? count : -1;
    } finally {
      allowed.setValue(false);
    }
  }

  /**
   * Makes the driver encrypt through {@code Tls#secure}. The driver's own TLS would need the key in
   * a file.
   */
  public static final class Sockets extends StandardSocketFactory {
    @Override
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
    public <T extends Closeable> T performTlsHandshake(
        SocketConnection connection, ServerSession session, @Nullable Log log) throws IOException {
      Endpoint endpoint = CONNECTING.get();
      SSLSocket secured = endpoint.tls().secure(rawSocket, endpoint.host());
      sslSocket = secured;
      secured.startHandshake();
      return (T) secured;
    }
  }
}
