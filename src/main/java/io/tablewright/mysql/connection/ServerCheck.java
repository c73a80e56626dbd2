package io.tablewright.mysql.connection;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.endpoint.Endpoint;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Checks a server's version, binlog settings and privileges before a job uses it. The checks change
 * nothing.
 */
public final class ServerCheck {
  private static final int OLDEST_VERSION = 80013;
  private static final long SMALLEST_PACKET = 256 * 1024;

  private ServerCheck() {}

  /** Returns the server's UUID, or throws the {@link Problem} that makes the database unusable. */
  public static String check(Endpoint endpoint) {
    try {
      return requireWritable(endpoint).uuid();
    } catch (SqlError e) {
      throw e.toProblem();
    }
  }

  /** Throws a {@link Problem} unless the server's version is one that Tablewright can read. */
  static ServerInfo requireSupported(Endpoint endpoint) {
    try (Session session = Connections.openForServerCheck(endpoint)) {
      Map<String, String> variables = ServerInfo.variables(session);
      checkVersion(endpoint, variables);
      return ServerInfo.read(session, variables);
    }
  }

  /**
   * Throws a {@link Problem} unless the version is supported, and the account can write to the
   * database and read the binlog.
   */
  public static ServerInfo requireWritable(Endpoint endpoint) {
    try (Session session = Connections.openForServerCheck(endpoint)) {
      Map<String, String> variables = ServerInfo.variables(session);
      checkVersion(endpoint, variables);
      checkWritable(endpoint, session, variables);
      return ServerInfo.read(session, variables);
    }
  }

  private static void checkVersion(Endpoint endpoint, Map<String, String> variables) {
    String version = variables.getOrDefault("version", "");
    if (version.contains("MariaDB")) {
      throw problem(
          Reason.UnsupportedServer,
          endpoint,
          "is MariaDB (%s), which cannot rename a locked table".formatted(version),
          "Use MySQL 8.0.13 or later.");
    }
    if (ServerInfo.parseVersion(version) < OLDEST_VERSION) {
      throw problem(
          Reason.UnsupportedServer,
          endpoint,
          "runs MySQL %s, which cannot rename a locked table".formatted(version),
          "Upgrade to 8.0.13 or later.");
    }
  }

  private static void checkWritable(
      Endpoint endpoint, Session session, Map<String, String> variables) {
    Function<String, String> variable = name -> variables.getOrDefault(name, "");
    if (variable.apply("read_only").equals("ON")) {
      throw problem(
          Reason.ServerReadOnly,
          endpoint,
          "is read-only",
          "Point the shard at the primary, or turn read_only off.");
    }
    if (!variable.apply("log_bin").equals("ON")) {
      throw problem(
          Reason.BinaryLogUnusable,
          endpoint,
          "has binary logging off",
          "Restart the server with --log-bin.");
    }
    for (Map.Entry<String, String> needed :
        List.of(Map.entry("binlog_format", "ROW"), Map.entry("binlog_order_commits", "ON"))) {
      String actual = variables.getOrDefault(needed.getKey(), needed.getValue());
      if (!actual.equals(needed.getValue())) {
        throw problem(
            Reason.BinaryLogUnusable,
            endpoint,
            "has %s = %s".formatted(needed.getKey(), actual),
            "Run SET PERSIST %s = %s.".formatted(needed.getKey(), needed.getValue()));
      }
    }
    if (Long.parseLong(variable.apply("max_allowed_packet")) < SMALLEST_PACKET) {
      throw problem(
          Reason.UnsupportedServer,
          endpoint,
          "has a max_allowed_packet below 256 KiB, too small to checksum a row",
          "Raise it.");
    }
    Grants.read(session).require(endpoint, endpoint.database());
    if (!BinlogPosition.isDatabaseLogged(session, endpoint.database())) {
      throw problem(
          Reason.BinaryLogUnusable,
          endpoint,
          "is left out of the binlog",
          "Remove binlog-do-db and binlog-ignore-db.");
    }
  }

  private static Problem problem(Reason reason, Endpoint endpoint, String cause, String remedy) {
    return Problem.waiting(reason, endpoint + " " + cause + ".").withRemedy(remedy);
  }
}
