package io.tablewright.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.cli.manifest.Manifests;
import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code tablewright doctor} names every fault at once, and its statements mend them. */
@Tag("server")
class DoctorCommandTest {
  @TempDir Path folder;

  private String doctor(int exitCode, TestDatabase database, String password, String... options)
      throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("my.cnf"),
            "[client]\nhost=%s\nport=%d\nuser=%s\ndatabase=%3$s\npassword=%s"
                .formatted(MySqlServer.HOST, database.server().port(), database.name(), password));
    StringWriter output = new StringWriter();
    PrintWriter writer = new PrintWriter(output, true);
    int code =
        Tablewright.commandLine()
            .setOut(writer)
            .setErr(writer)
            .execute(
                Stream.concat(Stream.of("doctor", "--defaults-file=" + file), Stream.of(options))
                    .toArray(String[]::new));
    assertThat(code).as("%s", output).isEqualTo(exitCode);
    return output.toString();
  }

  @Test
  void theRemediesOfOneRunMendEveryFault() throws IOException {
    try (MySqlServer server =
        MySqlServer.start(
            MySqlServer.Version.DEFAULT,
            "--binlog-format=MIXED",
            "--binlog-order-commits=OFF",
            "--log-bin-trust-function-creators=OFF",
            "--binlog-expire-logs-seconds=600",
            "--partial-revokes=ON")) {
      TestDatabase shop = server.createDatabase();
      shop.execute("CREATE TABLE t (id INT PRIMARY KEY); CREATE VIEW v AS SELECT id FROM t");
      server.execute(
          "REVOKE ALL PRIVILEGES, GRANT OPTION FROM " + shop.name(),
          "GRANT SELECT ON %1$s.* TO %1$s".formatted(shop.name()),
          "ALTER USER %s WITH MAX_USER_CONNECTIONS 5".formatted(shop.name()));
      List<List<String>> binlogs = server.query("SHOW BINARY LOGS");

      JsonNode report =
          Manifests.JSON.readTree(doctor(1, shop, MySqlServer.PASSWORD, "-o", "json"));

      assertThat(server.query("SHOW BINARY LOGS")).as("nothing was written").isEqualTo(binlogs);
      assertThat(report.get("ready").asBoolean()).isFalse();
      assertThat(report.findValuesAsText("reason"))
          .containsExactly(
              "BinaryLogUnusable", "BinaryLogUnusable", "MissingPrivilege", "TooFewConnections");
      assertThatThrownBy(() -> ServerCheck.check(shop.endpoint()))
          .hasMessageContainingAll(
              "binlog_format = ROW",
              "binlog_order_commits = ON",
              "GRANT REPLICATION SLAVE",
              "MAX_USER_CONNECTIONS 22");
      for (JsonNode finding : report.at("/databases/0/findings")) {
        finding.get("statements").forEach(statement -> server.execute(statement.asText()));
        String remedy = finding.get("remedy").asText();
        if (!remedy.isEmpty()) {
          server.execute(remedy.replaceFirst("^Run (.*)\\.$", "$1"));
        }
      }
      assertThat(doctor(0, shop, MySqlServer.PASSWORD))
          .contains(
              "self-managed MySQL", "A round trip takes", "Work can run. Faults: 0. Warnings: 0.");
    }
  }

  @Test
  void tablesThatNeedCareAreNamedWithoutFailing() throws IOException {
    try (TestDatabase shop = MySqlServer.shared(MySqlServer.Version.DEFAULT).createDatabase()) {
      shop.execute(
          """
          CREATE TABLE fine (a INT NOT NULL UNIQUE);
          CREATE TABLE nullable (a INT UNIQUE);
          CREATE TABLE `line\nbreak` (a INT);
          CREATE TABLE archive (id INT PRIMARY KEY) ENGINE = MyISAM;
          CREATE TABLE tree (id INT PRIMARY KEY, up INT, FOREIGN KEY (up) REFERENCES tree (id) ON DELETE CASCADE)\
          """);
      assertThat(doctor(0, shop, MySqlServer.PASSWORD))
          .containsPattern("warning .*NOT NULL columns cannot be copied: line.+break, nullable\\.")
          .containsPattern("warning .*InnoDB cannot be copied: archive\\.")
          .contains("guard triggers: tree.");
      assertThat(doctor(1, shop, "not-the-password"))
          .containsPattern("fault +connection .*Access denied")
          .doesNotContain("not-the-password");
      assertThat(doctor(2, shop, MySqlServer.PASSWORD, "--keyspace=shop"))
          .contains("either --keyspace");
    }
  }

  @Test
  @Tag("slow")
  void replicasAreShownWithTheirFilters() throws IOException {
    try (MySqlServer primary = MySqlServer.start(MySqlServer.Version.DEFAULT);
        MySqlServer replica = primary.startReplica("--replicate-ignore-db=other")) {
      TestDatabase shop = primary.createDatabase();
      await()
          .ignoreExceptions()
          .until(() -> !ServerCheck.check(shop.on(replica).endpoint()).isEmpty());
      assertThat(doctor(0, shop, MySqlServer.PASSWORD))
          .containsPattern("warning +replicas .*not listed");
      assertThat(
              doctor(
                  0,
                  shop,
                  MySqlServer.PASSWORD,
                  "--replica=" + MySqlServer.HOST + ":" + replica.port()))
          .containsPattern("ok +replicas .*replicate-ignore-db=other");
    }
  }
}
