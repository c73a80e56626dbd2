package io.tablewright.mysql.check.finding;

import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.ResultRow;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.platform.Platform;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A connection to the server that is being checked, and what several checks read from it. */
public final class CheckedServer {
  private static final int NO_SUCH_ROUTINE = 1305;

  private final Endpoint endpoint;
  private final Session session;
  private final Map<String, String> variables;
  private final Platform platform;
  private @Nullable Grants grants;

  /** Reads the global variables. The caller closes the session. */
  public CheckedServer(Endpoint endpoint, Session session) {
    this.endpoint = endpoint;
    this.session = session;
    variables = ServerInfo.variables(session);
    platform = Platform.of(variables, endpoint.host());
    session.setPlatform(platform);
  }

  public Endpoint endpoint() {
    return endpoint;
  }

  public Session session() {
    return session;
  }

  public Platform platform() {
    return platform;
  }

  /** A global variable's value, which is empty if the server has no such variable. */
  public String variable(String name) {
    return variables.getOrDefault(name, "");
  }

  public boolean isOn(String name) {
    return variable(name).equals("ON");
  }

  /** A numeric global variable, which is zero if the server has no such variable. */
  public long number(String name) {
    return variable(name).isEmpty() ? 0 : Long.parseLong(variable(name));
  }

  /** See {@link ServerInfo#version}. */
  public int version() {
    return ServerInfo.parseVersion(variable("version"));
  }

  public Grants grants() {
    if (grants == null) {
      grants = Grants.read(session);
    }
    return grants;
  }

  /**
   * The rows of a query, or nothing if the account may not run it or the server lacks what it
   * reads.
   */
  public <T> Optional<List<T>> queryIfAllowed(String sql, Function<ResultRow, T> mapper) {
    try {
      return Optional.of(session.query(sql, mapper));
    } catch (SqlError e) {
      if (e.isDenied() || e.code() == SqlError.NO_SUCH_TABLE || e.code() == NO_SUCH_ROUTINE) {
        return Optional.empty();
      }
      throw e;
    }
  }

  public ServerInfo info() {
    return ServerInfo.read(session, variables, platform);
  }
}
