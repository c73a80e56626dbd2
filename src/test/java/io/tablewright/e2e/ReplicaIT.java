package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import io.tablewright.testing.Writer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A primary with a read-only replica, through the operator and the command line. */
class ReplicaIT extends EndToEnd {
  private static MySqlServer primary;
  private static MySqlServer replica;

  private final TestDatabase shop = namespace.database(primary);
  private final Writer writer = namespace.writer(shop, 200);

  @BeforeAll
  static void startServers() {
    primary = MySqlServer.start(MySqlServer.Version.DEFAULT, MySqlServer.GTIDS);
    replica = primary.startReplica("--report-host=" + MySqlServer.HOST);
    replica.execute("SET GLOBAL super_read_only = ON");
  }

  @AfterAll
  static void stopServers() {
    replica.close();
    primary.close();
  }

  private Tool doctor(String keyspace) {
    return ApiServer.shared()
        .tool("kubectl", "tablewright", "doctor", "--keyspace", keyspace, "-n", namespace.name())
        .with("PATH", InstalledCli.BIN + ":" + System.getenv("PATH"));
  }

  @Test
  @Tag("slow")
  void verifiesAKeyspaceThatIsNotReadyBecauseItIsAReplica() {
    namespace.keyspace("shop", shop);
    String address =
        namespace.address(shop).replace("port: " + primary.port(), "port: " + replica.port());
    namespace
        .apply("Keyspace", "copy", "{shards: [{%s}]}".formatted(address))
        .awaitReason("ServerReadOnly");

    namespace
        .apply("ShardMove", "audit", "{mode: Verify, from: {keyspace: shop}, to: {keyspace: copy}}")
        .awaitReady();

    doctor("shop").succeeds();
    assertThat(doctor("copy").run().exits(1).out()).contains("read-only");
  }

  @Test
  void aDiscoveredReplicaThrottlesAMigration() {
    namespace.apply(
        "Keyspace",
        "shop",
        "{discoverReplicas: true, shards: [{%s}]}".formatted(namespace.address(shop)));
    Eventually.holds(
        () -> assertThat(replica.query("SHOW TABLES FROM " + shop.name())).isNotEmpty());
    replica.execute("STOP REPLICA SQL_THREAD");
    AppliedResource work;
    try {
      work = namespace.migration("widen", TestNamespace.WIDEN).awaitCondition("Throttled");
      assertThat(work.condition("Throttled").path("message").asText())
          .contains(":" + replica.port());
    } finally {
      replica.execute("START REPLICA");
    }
    work.awaitReady();
    writer.assertMatches(shop);
  }
}
