package io.tablewright.cases;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;

/** Servers with non-default settings that several tests share. */
final class CaseServers {
  private CaseServers() {}

  static MySqlServer withLocalInfile() {
    return MySqlServer.shared(Version.DEFAULT, "--local-infile=ON");
  }

  /** A server with as many non-default settings as can be combined. */
  static MySqlServer unusual() {
    return withDaylightSaving(
        MySqlServer.shared(
            Version.DEFAULT,
            "--gtid-mode=ON",
            "--enforce-gtid-consistency=ON",
            "--lower-case-table-names=1",
            "--sql-mode=TRADITIONAL,ANSI_QUOTES,NO_BACKSLASH_ESCAPES",
            "--sql-require-primary-key=ON",
            "--max-allowed-packet=1M",
            "--binlog-checksum=NONE",
            "--binlog-row-metadata=FULL",
            "--binlog-rows-query-log-events=ON",
            "--loose-innodb-native-foreign-keys=ON",
            "--auto-increment-increment=3"));
  }

  /** MySQL 8.0 with an empty sql_mode, which truncates bad values instead of refusing them. */
  static MySqlServer lax() {
    return withDaylightSaving(
        MySqlServer.shared(
            Version.OLDER,
            "--gtid-mode=ON",
            "--enforce-gtid-consistency=ON",
            "--sql-mode=",
            "--local-infile=ON",
            "--character-set-server=latin1",
            "--collation-server=latin1_swedish_ci"));
  }

  /**
   * Sets the global time zone to Central European Time of 2021, in which the hour from 02:00 to
   * 03:00 occurred twice on 31 October.
   */
  private static synchronized MySqlServer withDaylightSaving(MySqlServer server) {
    if (server.query("SELECT 1 FROM mysql.time_zone_name WHERE Name = 'Test/Summer'").isEmpty()) {
      server.execute(
          "INSERT INTO mysql.time_zone VALUES (9000, 'N')",
          "INSERT INTO mysql.time_zone_name VALUES ('Test/Summer', 9000)",
          "INSERT INTO mysql.time_zone_transition_type VALUES (9000, 0, 3600, 0, 'CET'), (9000, 1,"
              + " 7200, 1, 'CEST')",
          "INSERT INTO mysql.time_zone_transition VALUES (9000, 1616893200, 1), (9000, 1635642000,"
              + " 0)",
          "SET GLOBAL time_zone = 'Test/Summer'");
    }
    return server;
  }
}
