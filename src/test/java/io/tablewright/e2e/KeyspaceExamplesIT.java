package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Each Keyspace in examples/keyspaces runs a migration with the Secret and the account that its
 * platform creates. Local servers stand in for the hosts: a replica for each list's last entry, and
 * the primary for the others.
 */
class KeyspaceExamplesIT extends EndToEnd {
  private static MySqlServer primary;
  private static MySqlServer replica;

  @BeforeAll
  static void startServers() {
    // MOCO turns partial_revokes on.
    primary = MySqlServer.start(MySqlServer.Version.DEFAULT, "--partial-revokes=ON");
    replica = primary.startReplica("--partial-revokes=ON");
    primary.execute(
        "CREATE USER 'moco-admin' IDENTIFIED BY '%s'".formatted(MySqlServer.PASSWORD),
        "GRANT ALL ON *.* TO 'moco-admin'");
  }

  @AfterAll
  static void stopServers() {
    replica.close();
    primary.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          oracle  | mycluster-cluster-secret | {rootUser: root, rootHost: "%", rootPassword: PASSWORD_HERE}
          percona | ps-cluster1-secrets      | {root: PASSWORD_HERE, monitor: other, operator: other}
          moco    | moco-test                | {ADMIN_PASSWORD: PASSWORD_HERE, WRITABLE_PASSWORD: other}
          bitnami | mysql                    | {mysql-root-password: PASSWORD_HERE, mysql-password: other}
          """)
  void runsAMigration(String platform, String secret, String data) throws IOException {
    TestDatabase shop = namespace.database(primary);
    Writer writer = namespace.writer(shop, 100);
    String example = Files.readString(Path.of("examples/keyspaces", platform + ".yaml"));
    namespace.apply(
        "apiVersion: v1\nkind: Secret\nmetadata: {name: %s}\nstringData: %s"
            .formatted(secret, data.replace("PASSWORD_HERE", MySqlServer.PASSWORD)));
    String label =
        example.lines().filter(line -> line.contains("kubectl label")).findFirst().orElseThrow();
    ApiServer.shared()
        .tool("kubectl", (label.split("kubectl ")[1] + " -n " + namespace.name()).split(" "))
        .succeeds();

    String address = "$1- host: " + MySqlServer.HOST + "\n$1  port: ";
    Stream.of(
            example
                .replace("database: shop", "database: " + shop.name())
                .replaceFirst("( +)- host: \\S+\\.svc\\s*\\z", address + replica.port())
                .replaceAll("( +)- host: \\S+\\.svc", address + primary.port())
                .split("(?m)^---$"))
        .forEach(namespace::apply);

    namespace.migration("widen", TestNamespace.WIDEN).awaitReady();
    assertThat(idType(shop)).isEqualTo("bigint");
    writer.assertMatches(shop);
  }
}
