package io.tablewright.platforms;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.tablewright.mysql.platform.Platform;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A real server set up as a managed service is, by that service's documentation: its defaults, the
 * privileges that it lacks, its procedures and its background writes. A {@link RewritingRelay} adds
 * what stock MySQL cannot show, such as the variables by which the service is recognised.
 */
enum ManagedService {
  RDS(
      Platform.RDS,
      Map.of("basedir", "/rdsdbbin/mysql-8.0.33.R1/"),
      "CONNECTION_ADMIN",
      "--performance-schema=OFF",
      "--binlog-format=MIXED",
      "--gtid-mode=OFF_PERMISSIVE",
      "--local-infile=ON"),
  AURORA(
      Platform.AURORA,
      Map.of("aurora_version", "3.08.0"),
      "",
      "--binlog-format=MIXED",
      "--gtid-mode=OFF_PERMISSIVE",
      "--sql-mode="),
  CLOUD_SQL(
      Platform.CLOUD_SQL,
      Map.of("version", "8.0.33-google"),
      "",
      "--partial-revokes=ON",
      "--gtid-mode=ON",
      "--enforce-gtid-consistency=ON",
      "--binlog-expire-logs-seconds=86400"),
  AZURE(
      Platform.AZURE,
      Map.of("aad_auth_only", "OFF"),
      "CONNECTION_ADMIN, SET_USER_ID",
      "--sql-generate-invisible-primary-key=ON",
      "--lower-case-table-names=1",
      "--binlog-row-image=MINIMAL",
      "--binlog-expire-logs-seconds=0");

  private static final String[] AMAZON = {
    "CREATE TABLE mysql.rds_heartbeat2 (id INT PRIMARY KEY, value BIGINT)",
    "CREATE TABLE mysql.rds_configuration (name VARCHAR(100) PRIMARY KEY, value VARCHAR(100))",
    "INSERT INTO mysql.rds_configuration VALUES ('binlog retention hours', NULL)",
    "CREATE PROCEDURE mysql.rds_show_configuration() SELECT name, value, '' FROM"
        + " mysql.rds_configuration",
    "CREATE PROCEDURE mysql.rds_set_configuration(n TEXT, v INT) UPDATE mysql.rds_configuration SET"
        + " value = v WHERE name = n",
    "CREATE PROCEDURE mysql.rds_kill(thread BIGINT) KILL thread"
  };

  final Platform platform;
  private final Map<String, String> variables;
  private final String withheldPrivileges;
  private final List<String> options;

  ManagedService(
      Platform platform,
      Map<String, String> variables,
      String withheldPrivileges,
      String... options) {
    this.platform = platform;
    this.variables = variables;
    this.withheldPrivileges = withheldPrivileges;
    this.options = List.of(options);
  }

  MySqlServer start() {
    assumeTrue(MySqlServer.Version.V8_0.isInstalled(), "The profiles need MySQL 8.0.33.");
    MySqlServer server =
        MySqlServer.start(
            MySqlServer.Version.V8_0,
            Stream.concat(options.stream(), Stream.of("--log-bin-trust-function-creators=OFF"))
                .toArray(String[]::new));
    server.execute(
        switch (this) {
          case RDS, AURORA -> AMAZON;
          case CLOUD_SQL ->
              new String[] {
                "CREATE TABLE mysql.heartbeat (id INT PRIMARY KEY, master_time DATETIME(6))"
              };
          case AZURE -> new String[] {"CREATE PROCEDURE mysql.az_kill(thread BIGINT) KILL thread"};
        });
    return server;
  }

  /** Takes away what the service's administrator could not have granted. */
  void restrict(TestDatabase database) {
    if (!withheldPrivileges.isEmpty()) {
      database
          .server()
          .execute("REVOKE %s ON *.* FROM %s".formatted(withheldPrivileges, database.name()));
    }
  }

  RewritingRelay relay(MySqlServer server) {
    // Aurora's storage engine variables are read-only. Setting the version gives the same error.
    return new RewritingRelay(
        server,
        query ->
            RewritingRelay.withVariables(
                this == AURORA
                    ? query.replaceFirst("\\bdefault_(tmp_)?storage_engine = InnoDB", "version = 1")
                    : query,
                variables));
  }

  /** One of the service's periodic writes. Amazon's is logged as a statement even under ROW. */
  void writeHeartbeat(MySqlServer server) {
    switch (this) {
      case RDS, AURORA ->
          server.execute(
              "SET binlog_format = STATEMENT",
              "INSERT INTO mysql.rds_heartbeat2(id, value) values (1,1735000000000) ON DUPLICATE"
                  + " KEY UPDATE value = value + 1");
      case CLOUD_SQL -> server.execute("REPLACE INTO mysql.heartbeat VALUES (1, NOW(6))");
      case AZURE -> server.execute("FLUSH BINARY LOGS");
    }
  }
}
