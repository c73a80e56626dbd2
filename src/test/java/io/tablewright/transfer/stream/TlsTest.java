package io.tablewright.transfer.stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Problem;
import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.endpoint.Tls;
import io.tablewright.testing.Certificates;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.stream.binlog.BinlogConnection;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Checks each TLS mode on both kinds of connection: the SQL connection and the binlog connection.
 */
@Tag("server")
class TlsTest {
  private static Certificates trusted;
  private static Certificates untrusted;
  private static MySqlServer server;

  @AutoClose private final TestDatabase database = server.createDatabase();

  @BeforeAll
  static void startServer(@TempDir Path folder) {
    trusted = new Certificates(folder, "ours").sign("rsa", false).sign("ec", true);
    untrusted = new Certificates(folder, "others").sign("stranger", false);
    server = trusted.startServer(Version.DEFAULT);
  }

  @AfterAll
  static void stopServer() {
    server.close();
  }

  private static final class Connected extends IOException {
    private static final long serialVersionUID = 1;
  }

  private static void assertOutcome(TestDatabase on, String host, Tls tls, String expectedError) {
    Endpoint endpoint =
        new Endpoint(host, on.server().port(), on.name(), on.name(), MySqlServer.PASSWORD, tls);
    String file = on.server().query("SHOW BINARY LOGS").get(0).get(0);
    String boot = on.server().query(ServerInfo.BOOT_QUERY).get(0).get(0);
    var binlogOutcome =
        assertThatThrownBy(
            () ->
                new BinlogConnection(endpoint, boot, new BinlogPosition(file, 4))
                    .run(
                        _packets -> {
                          throw new Connected();
                        }));
    if (expectedError == null) {
      assertThat(ServerCheck.check(endpoint)).isNotEmpty();
      binlogOutcome.isInstanceOf(Connected.class);
    } else {
      assertThatThrownBy(() -> ServerCheck.check(endpoint))
          .isInstanceOf(Problem.class)
          .hasMessageFindingMatch(expectedError);
      binlogOutcome.hasMessageFindingMatch(expectedError);
    }
  }

  private void assertOutcome(Tls tls, String expectedError) {
    assertOutcome(database, MySqlServer.HOST, tls, expectedError);
  }

  private void require(String what) {
    server.execute("ALTER USER %s REQUIRE %s".formatted(database.name(), what));
  }

  @ParameterizedTest
  @EnumSource(Tls.Mode.class)
  void everyModeButDisabledEncrypts(Tls.Mode mode) {
    Tls tls = new Tls(mode, trusted.read("ours.crt"), "", "");
    assertOutcome(tls, null);
    require("SSL");
    assertOutcome(tls, mode == Tls.Mode.DISABLED ? "Access denied" : null);
  }

  @ParameterizedTest
  @EnumSource(names = {"VERIFY_CA", "VERIFY_IDENTITY"})
  void aWrongAuthorityIsRefused(Tls.Mode mode) {
    assertOutcome(
        new Tls(mode, untrusted.read("others.crt"), "", ""), "certification path|trust anchors");
    assertOutcome(new Tls(mode), "certification path|trust anchors");
    assertOutcome(
        new Tls(
            mode,
            untrusted.read("others.crt") + trusted.read("ours.crt").replace("\n", "\r\n"),
            "",
            ""),
        null);
  }

  @Test
  void aWrongHostNameIsRefusedByVerifyIdentityAlone() {
    assertOutcome(
        database, "localhost", new Tls(Tls.Mode.VERIFY_CA, trusted.read("ours.crt"), "", ""), null);
    assertOutcome(
        database,
        "localhost",
        new Tls(Tls.Mode.VERIFY_IDENTITY, trusted.read("ours.crt"), "", ""),
        "matching localhost");
  }

  @ParameterizedTest
  @ValueSource(strings = {"rsa", "ec"})
  void presentsAClientCertificate(String subject) {
    require("SUBJECT '/CN=" + subject + "'");
    assertOutcome(new Tls(Tls.Mode.REQUIRED), "Access denied");
    assertOutcome(
        new Tls(
            Tls.Mode.REQUIRED, "", untrusted.read("stranger.crt"), untrusted.read("stranger.key")),
        ".");
    for (String key : List.of(trusted.read(subject + ".key"), trusted.traditionalKey(subject))) {
      Tls tls =
          new Tls(
              Tls.Mode.VERIFY_IDENTITY,
              trusted.read("ours.crt"),
              trusted.read(subject + ".crt"),
              key);
      assertOutcome(tls, null);
      assertThat(tls.toString()).doesNotContain("KEY");
    }
  }

  @Test
  void onlyPreferredFallsBack() {
    try (MySqlServer plain = MySqlServer.start(Version.DEFAULT, "--tls-version=");
        TestDatabase plainDatabase = plain.createDatabase()) {
      assertOutcome(plainDatabase, MySqlServer.HOST, Tls.PREFERRED, null);
      for (Tls.Mode mode :
          List.of(Tls.Mode.REQUIRED, Tls.Mode.VERIFY_CA, Tls.Mode.VERIFY_IDENTITY)) {
        assertOutcome(
            plainDatabase,
            MySqlServer.HOST,
            new Tls(mode),
            "not provided by server|does not support SSL");
      }
    }
  }
}
