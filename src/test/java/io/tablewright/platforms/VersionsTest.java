package io.tablewright.platforms;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.mysql.check.ServerReport;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The checks run on the oldest server, and refuse unsupported ones by name. */
@Tag("slow")
class VersionsTest {
  @ParameterizedTest
  @CsvSource({"MARIADB, is MariaDB", "V5_7, runs MySQL 5.7"})
  void anUnsupportedServerIsNamed(MySqlServer.Version version, String words) {
    try (MySqlServer server = MySqlServer.start(version)) {
      Endpoint endpoint = server.createDatabase().endpoint();
      assertThatThrownBy(() -> ServerCheck.check(endpoint)).hasMessageContaining(words);
    }
  }

  @Test
  void theOldestServerPassesEveryCheck() {
    try (TestDatabase database = MySqlServer.shared(MySqlServer.Version.V8_0_15).createDatabase()) {
      ServerReport report = ServerCheck.inspect(database.endpoint());
      assertThat(report.findings(Finding.Level.FAULT)).isEmpty();
      assertThat(report.findings(Finding.Level.WARNING)).isEmpty();
    }
  }
}
