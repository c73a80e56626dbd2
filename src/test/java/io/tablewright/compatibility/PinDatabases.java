package io.tablewright.compatibility;

import static java.util.stream.Collectors.joining;

import io.tablewright.testing.MySqlServer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The MySQL server of the scenarios, with plain SQL to fill, dump and load its databases. */
final class PinDatabases implements AutoCloseable {
  private static final String DELIMITER = ";;\n";
  private static final String ON_DATABASE =
      "SELECT, INSERT, UPDATE, DELETE, CREATE, DROP, ALTER, INDEX, REFERENCES, TRIGGER,"
          + " LOCK TABLES, CREATE TEMPORARY TABLES, CREATE VIEW, SHOW VIEW";

  private final MySqlServer server =
      MySqlServer.start(MySqlServer.Version.V9_7, "--max-connections=1000");

  /** The account has only the documented grants, so that needing another one fails the tests. */
  PinDatabases() {
    server.execute(
        "CREATE USER tablewright IDENTIFIED BY '%s'".formatted(MySqlServer.PASSWORD),
        "GRANT REPLICATION SLAVE, REPLICATION CLIENT, PROCESS, CONNECTION_ADMIN, XA_RECOVER_ADMIN,"
            + " SET_ANY_DEFINER, ALLOW_NONEXISTENT_DEFINER ON *.* TO tablewright",
        "GRANT SELECT ON performance_schema.* TO tablewright",
        "GRANT " + ON_DATABASE + " ON `\\_tw\\_%`.* TO tablewright");
  }

  int port() {
    return server.port();
  }

  List<List<String>> query(String sql) {
    return server.query(sql);
  }

  List<String> column(String sql) {
    return query(sql).stream().map(row -> row.get(0)).toList();
  }

  /** Runs the statements as an application does, so they reach the binlog. */
  void write(String database, List<String> statements) {
    server.execute(prepend("USE " + database, statements));
  }

  void executeUnlogged(List<String> statements) {
    server.execute(prepend("SET sql_log_bin = 0", statements));
  }

  private static String[] prepend(String first, List<String> rest) {
    return Stream.concat(Stream.of(first), rest.stream()).toArray(String[]::new);
  }

  /** Replaces the database with one that has only what the statements create. */
  void create(String database, List<String> statements) {
    List<String> all = new ArrayList<>();
    all.add("DROP DATABASE IF EXISTS " + database);
    all.add("CREATE DATABASE " + database);
    all.add("USE " + database);
    all.addAll(statements);
    executeUnlogged(all);
  }

  /** The scenario's databases as they are before any work. */
  void createUnchanged(PinScenario scenario) {
    create(scenario.source(), scenario.setup());
    scenario.targets().forEach(target -> create(target, List.of()));
    grant(scenario);
  }

  void grant(PinScenario scenario) {
    executeUnlogged(
        scenario.databases().stream()
            .map(database -> "GRANT %s ON %s.* TO tablewright".formatted(ON_DATABASE, database))
            .toList());
  }

  List<String> tables(String database) {
    return column("SHOW TABLES FROM " + database);
  }

  List<String> triggers(String database) {
    return column(
        "SELECT TRIGGER_NAME FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = '%s' ORDER BY EVENT_OBJECT_TABLE, ACTION_ORDER, 1"
            .formatted(database));
  }

  String definition(String database, String table) {
    return query("SHOW CREATE TABLE `%s`.`%s`".formatted(database, table)).get(0).get(1);
  }

  List<List<String>> rows(String database, String table) {
    return query("SELECT * FROM `%s`.`%s` ORDER BY 1".formatted(database, table));
  }

  /** The id and the change digest of each migration or move in the database's ledger. */
  List<List<String>> ledger(String database) {
    return query(
        "SELECT work, `change` FROM %s._tw_work WHERE kind IN ('SchemaMigration', 'ShardMove')"
            .formatted(database));
  }

  /** A script for the mysql client, which includes the scratch databases that the ledgers name. */
  String dump(List<String> databases) {
    String own = databases.stream().map(this::dumpDatabase).collect(joining());
    return "DELIMITER "
        + DELIMITER
        + "SET foreign_key_checks = 0"
        + DELIMITER
        + own
        + column("SHOW DATABASES LIKE '\\_tw\\_%'").stream()
            .filter(scratch -> own.contains('"' + scratch + '"'))
            .map(this::dumpDatabase)
            .collect(joining());
  }

  private String dumpDatabase(String database) {
    List<String> statements = new ArrayList<>();
    statements.add("\n" + query("SHOW CREATE DATABASE " + database).get(0).get(1));
    statements.add("USE " + database);
    statements.add("SET NAMES utf8mb4, sql_mode = 'NO_BACKSLASH_ESCAPES'");
    for (String table : tables(database)) {
      statements.add(definition(database, table));
      List<List<String>> rows = rows(database, table);
      if (!rows.isEmpty()) {
        statements.add(
            "INSERT INTO `%s` VALUES %s"
                .formatted(table, rows.stream().map(PinDatabases::tuple).collect(joining(", "))));
      }
    }
    for (String trigger : triggers(database)) {
      List<String> shown = query("SHOW CREATE TRIGGER %s.%s".formatted(database, trigger)).get(0);
      statements.add(
          "SET sql_mode = '%s', character_set_client = %s, collation_connection = %s"
              .formatted(shown.get(1), shown.get(3), shown.get(4)));
      statements.add(shown.get(2));
    }
    return String.join(DELIMITER, statements) + DELIMITER;
  }

  private static String tuple(List<String> row) {
    return row.stream()
        .map(
            value ->
                value == null
                    ? "NULL"
                    : value.matches("0|-?[1-9]\\d*") ? value : "'" + value.replace("'", "''") + "'")
        .collect(joining(",", "(", ")"));
  }

  /** Loads a dump without moving the binlog's position. */
  void load(String dump) {
    executeUnlogged(Stream.of(dump.split(DELIMITER)).skip(1).toList());
  }

  @Override
  public void close() {
    server.close();
  }
}
