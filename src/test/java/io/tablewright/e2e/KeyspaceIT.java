package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.TextNode;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A Keyspace reports each misconfiguration with its remedy, and becomes Ready once it is fixed. */
class KeyspaceIT extends EndToEnd {
  private final TestDatabase database = namespace.remoteDatabase();

  private String address() {
    return "host: 127.0.0.1, port: %d, database: %s"
        .formatted(database.server().port(), database.name());
  }

  @Test
  void followsItsSecretFromMissingToRight() {
    AppliedResource keyspace =
        namespace.apply(
            "Keyspace",
            "shop",
            "{credentials: {secretName: admin, passwordKey: pass}, shards: [{name: only, %s}]}"
                .formatted(address()));
    assertThat(keyspace.awaitReason("SecretNotFound")).contains("Shard only", "Secret admin");

    AppliedResource secret =
        namespace.apply(
            "apiVersion: v1\nkind: Secret\nmetadata: {name: admin}\nstringData: {username: \"%s\\r\\n\"}"
                .formatted(database.name()));
    assertThat(keyspace.awaitReason("SecretNotLabelled"))
        .contains("tablewright.io/credentials=true");

    secret.patch("metadata: {labels: {tablewright.io/credentials: 'true'}}");
    assertThat(keyspace.awaitReason("SecretIncomplete")).contains("no key pass");

    secret.patch("stringData: {pass: not-the-password}");
    assertThat(keyspace.awaitReason("AccessDenied"))
        .contains("Shard only")
        .doesNotContain("not-the-password");

    secret.patch("stringData: {pass: \"%s\\n\"}".formatted(MySqlServer.PASSWORD));
    assertThat(keyspace.awaitReady().text("/status/readyShards")).isEqualTo("1/1");
    assertThat(keyspace.awaitEvent("Ready")).isNotEmpty();
    assertThat(keyspace.eventReasons()).contains("SecretNotFound", "AccessDenied");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          DROP DATABASE $db                      | DatabaseNotFound  | CREATE DATABASE       | CREATE DATABASE $db
          REVOKE TRIGGER ON $db.* FROM $db       | MissingPrivilege  | .* TO `$db`@`%`       | GRANT TRIGGER ON $db.* TO $db
          SET GLOBAL read_only = ON              | ServerReadOnly    | read_only off         | SET GLOBAL read_only = OFF
          SET GLOBAL binlog_format = MIXED       | BinaryLogUnusable | binlog_format = ROW   | SET GLOBAL binlog_format = ROW
          SET GLOBAL binlog_order_commits = OFF  | BinaryLogUnusable | order_commits = ON    | SET GLOBAL binlog_order_commits = ON
          """)
  void namesAFaultOfTheServerAndRecovers(String fault, String reason, String advice, String cure) {
    AppliedResource keyspace;
    database.server().execute(fault.replace("$db", database.name()));
    try {
      keyspace = namespace.keyspace("shop", database);
      assertThat(keyspace.awaitReason(reason))
          .contains("Shard main", advice.replace("$db", database.name()));
    } finally {
      database.server().execute(cure.replace("$db", database.name()));
    }
    keyspace.awaitReady();
  }

  @ParameterizedTest
  @CsvSource({
    "MARIADB, --log-bin=binlog, UnsupportedServer, is MariaDB",
    "V5_7, --log-bin=binlog, UnsupportedServer, 8.0.13 or later",
    "V9_7, --skip-log-bin, BinaryLogUnusable, --log-bin"
  })
  void refusesAServerThatCannotDoTheWork(
      Version version, String option, String reason, String advice) {
    TestDatabase unsupported =
        namespace.database(namespace.closeLater(MySqlServer.start(version, option)));
    AppliedResource keyspace = namespace.keyspace("shop", unsupported);
    assertThat(keyspace.awaitReason(reason)).contains("Shard main", advice);

    keyspace.edit("{shards: [{%s}]}".formatted(namespace.address(database))).awaitReady();
  }

  @Test
  void wantsKeyRangesThatCoverEverythingOnce() {
    TestDatabase other = namespace.database();
    String shards = "{shards: [{name: s0, keyRange: '%s', %s}, {name: s1, keyRange: '%s', %s}]}";
    AppliedResource keyspace =
        namespace.keyspace("shop", "{column: id}", List.of("-40", "80-"), List.of(database, other));
    assertThat(keyspace.awaitReason("InvalidKeyRanges")).contains("gap at 40-80");
    assertThat(keyspace.conditions()).containsExactly("Stalled");

    keyspace.edit(
        shards.formatted("-C0", namespace.address(database), "80-", namespace.address(other)));
    assertThat(keyspace.awaitReason("InvalidKeyRanges")).contains("s0 and s1 overlap");

    keyspace.edit(
        shards.formatted("-C0", namespace.address(database), "c0-", namespace.address(database)));
    assertThat(keyspace.awaitReason("InvalidKeyRanges")).contains("the same database");

    keyspace.edit(
        shards.formatted("-C0", namespace.address(database), "c000-", namespace.address(other)));
    assertThat(keyspace.awaitReady().text("/status/readyShards")).isEqualTo("2/2");
  }

  @Test
  void namesTheOneShardThatIsDown() {
    TestDatabase other = namespace.database();
    namespace.relay(other).cut();
    AppliedResource keyspace =
        namespace.keyspace("shop", "{column: id}", List.of("-80", "80-"), List.of(database, other));
    assertThat(keyspace.awaitReason("ServerUnreachable"))
        .contains("Shard s1")
        .doesNotContain("Shard s0");
    assertThat(keyspace.text("/status/readyShards")).isEqualTo("1/2");

    namespace.relay(other).restore();
    keyspace.awaitReady();
  }

  @Test
  void serversThatHangHoldUpNoOtherKeyspace() {
    TestDatabase hanging = namespace.database();
    AtomicInteger waiting = new AtomicInteger();
    namespace.relay(hanging).trap(_request -> waiting.incrementAndGet() > 0);
    // More Keyspaces than the Operator SDK's default pool has threads.
    List<AppliedResource> stuck =
        IntStream.range(0, 55).mapToObj(n -> namespace.keyspace("stuck-" + n, hanging)).toList();
    Eventually.holds(() -> assertThat(waiting.get()).isGreaterThanOrEqualTo(stuck.size()));

    namespace.keyspace("shop", database).awaitReady();

    assertThat(stuck.get(stuck.size() - 1).number("/status/observedGeneration")).isEqualTo(-1);
  }

  @Test
  void encryptsAndChecksTheCertificateAsTold() {
    database.server().execute("ALTER USER %s REQUIRE SSL".formatted(database.name()));
    namespace.secret(database);
    AppliedResource keyspace =
        namespace.apply(
            "Keyspace",
            "shop",
            "{credentials: {secretName: %s}, tls: {mode: Disabled}, shards: [{%s}]}"
                .formatted(database.name(), address()));
    keyspace.awaitReason("AccessDenied");

    keyspace.edit("{tls: {mode: Required}}").awaitReady();

    assertThat(keyspace.edit("{tls: {mode: VerifyCA}}").awaitReason("ServerUnreachable"))
        .containsAnyOf("certification path", "trust anchors");

    AppliedResource authority = namespace.secret("authority", "{ca.crt: ''}");
    assertThat(keyspace.edit("{tls: {secretName: authority}}").awaitReason("SecretIncomplete"))
        .contains("PEM");

    String pem =
        database
            .server()
            .query("SELECT CAST(LOAD_FILE(CONCAT(@@datadir, 'ca.pem')) AS CHAR)")
            .get(0)
            .get(0);
    authority.patch("stringData: {ca.crt: %s}".formatted(TextNode.valueOf(pem)));
    keyspace.awaitReady();

    // The certificate that MySQL makes for itself names no host.
    keyspace.edit("{tls: {mode: VerifyIdentity}}").awaitReason("ServerUnreachable");
  }
}
