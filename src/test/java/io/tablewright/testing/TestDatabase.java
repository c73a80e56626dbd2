package io.tablewright.testing;

import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.endpoint.Tls;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;

/** A database with a unique name, and an account of that name with only the documented grants. */
public final class TestDatabase implements AutoCloseable {
  private static final String DATABASE_GRANTS =
      "SELECT, INSERT, UPDATE, DELETE, CREATE, DROP, ALTER, INDEX, REFERENCES, TRIGGER,"
          + " LOCK TABLES, CREATE TEMPORARY TABLES, CREATE VIEW, SHOW VIEW";

  private final MySqlServer server;
  private final String name;

  private TestDatabase(MySqlServer server, String name) {
    this.server = server;
    this.name = name;
  }

  static TestDatabase create(MySqlServer server) {
    return create(
        server, "db" + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong(), 12));
  }

  /** Creates a database whose name the server's options mention. */
  public static TestDatabase create(MySqlServer server, String name) {
    List<String> statements = new ArrayList<>(List.of("CREATE DATABASE " + name));
    if (server.hasAccounts()) {
      statements.add("CREATE USER %s IDENTIFIED BY '%s'".formatted(name, MySqlServer.PASSWORD));
      Stream.of(
              globalGrants(server.version()) + " ON *.*",
              DATABASE_GRANTS + " ON " + name + ".*",
              DATABASE_GRANTS + " ON `\\_tw\\_%`.*",
              "SELECT ON performance_schema.*")
          .forEach(grant -> statements.add("GRANT " + grant + " TO " + name));
    }
    server.execute(statements.toArray(String[]::new));
    return new TestDatabase(server, name);
  }

  private static String globalGrants(int version) {
    String basics = "REPLICATION SLAVE, REPLICATION CLIENT, PROCESS";
    if (version < 80000 || version >= 100000) {
      return basics;
    }
    return basics
        + ", CONNECTION_ADMIN, XA_RECOVER_ADMIN, "
        + (version < 80200 ? "SET_USER_ID" : "SET_ANY_DEFINER, ALLOW_NONEXISTENT_DEFINER");
  }

  /** Adds the grants that the manual lists for stored programs. */
  public TestDatabase withProgramGrants() {
    server.execute(
        "GRANT CREATE ROUTINE, ALTER ROUTINE, EXECUTE, EVENT ON %1$s.* TO %1$s".formatted(name),
        "GRANT %s ON *.* TO %s"
            .formatted(server.version() >= 80020 ? "SHOW_ROUTINE" : "SELECT", name));
    return this;
  }

  /** Adds the grants that the manual lists for the further databases whose names start so. */
  public TestDatabase withGrantsOn(String prefix) {
    server.execute(
        "GRANT %s, CREATE ROUTINE, ALTER ROUTINE, EXECUTE, EVENT ON `%s%%`.* TO %s"
            .formatted(DATABASE_GRANTS, prefix.replace("_", "\\_"), name),
        "GRANT SHOW DATABASES ON *.* TO " + name);
    return this;
  }

  /** Another database of this server, which need not exist, and has no account. */
  public TestDatabase sibling(String other) {
    return new TestDatabase(server, other);
  }

  public String name() {
    return name;
  }

  public MySqlServer server() {
    return server;
  }

  /** The same database on a server to which it was replicated. */
  public TestDatabase on(MySqlServer replica) {
    return new TestDatabase(replica, name);
  }

  /** The address and the account with which the product connects. */
  public Endpoint endpoint() {
    // Encryption takes a good part of a short test's time, and has tests of its own.
    Tls tls = Sample.IS_ON ? new Tls(Tls.Mode.DISABLED) : Tls.PREFERRED;
    return new Endpoint(MySqlServer.HOST, server.port(), name, name, MySqlServer.PASSWORD, tls);
  }

  /** A fresh connection of the application, with the server's default settings. */
  public Connection connect() {
    return Jdbc.connect(server.port(), MySqlServer.APPLICATION, name);
  }

  /** Runs one or several statements as the application, on a fresh connection. */
  public void execute(String script) {
    Jdbc.executeAndClose(connect(), script);
  }

  /** Returns the rows with every value as text, and SQL NULL as null. */
  public List<List<String>> query(String sql) {
    return Jdbc.using(connect(), connection -> Jdbc.query(connection, sql));
  }

  /** Returns the first column of the first row. */
  public String value(String sql) {
    return query(sql).get(0).get(0);
  }

  /** The names of all tables and views, the product's own included. */
  public List<String> tables() {
    return query("SHOW TABLES").stream().map(row -> row.get(0)).sorted().toList();
  }

  /** Kills the connections that still use the database or its account, then drops both. */
  @Override
  public void close() {
    try (Connection root = server.connect()) {
      for (List<String> row : Jdbc.query(root, "SHOW PROCESSLIST")) {
        if (!name.equals(row.get(1)) && !name.equals(row.get(3))) {
          continue;
        }
        try {
          Jdbc.execute(root, "KILL " + row.get(0));
        } catch (Jdbc.Failure e) {
          if (e.code() != 1094) { // Unknown thread: the connection has already closed.
            throw e;
          }
        }
      }
      Jdbc.execute(root, "SET foreign_key_checks = 0, lock_wait_timeout = 60");
      Jdbc.execute(root, "DROP DATABASE IF EXISTS " + name);
      if (server.hasAccounts()) {
        Jdbc.execute(root, "DROP USER IF EXISTS " + name);
      }
    } catch (SQLException e) {
      throw new Jdbc.Failure(e);
    }
  }

  @Override
  public String toString() {
    return name + " (" + server + ")";
  }
}
