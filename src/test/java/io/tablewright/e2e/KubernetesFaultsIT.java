package io.tablewright.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Resources, statuses and Secrets are deleted or changed while a job and its operator run. */
class KubernetesFaultsIT extends EndToEnd {
  private final TestDatabase shop = namespace.database();
  private final Relay relay = namespace.relay(shop);
  private final Writer writer = namespace.writer(shop, 1_000);
  private final AppliedResource keyspace = namespace.keyspace("shop", shop);

  private void assertCompletes(AppliedResource migration) {
    migration.edit(TestNamespace.RELEASE).awaitReady();
    assertThat(idType(shop)).isEqualTo("bigint");
    writer.assertMatches(shop);
  }

  private String columns() {
    return shop.query("SHOW COLUMNS FROM orders").stream()
        .map(column -> column.get(0))
        .collect(joining(" "));
  }

  @Test
  void statusIsLostWhileRunningAndAfterFinishing() {
    AppliedResource migration =
        namespace
            .migration("once", "ALTER TABLE orders ADD KEY (revision)", TestNamespace.HOLD)
            .awaitPhase("AwaitingCutover");
    JsonNode old = migration.json().path("status");

    migration.replaceStatus(Map.of());
    migration.awaitPhase("AwaitingCutover").edit(TestNamespace.RELEASE).awaitReady();
    migration.replaceStatus(Map.of());
    migration.awaitReady();
    migration.replaceStatus(old);
    migration.awaitReady();

    assertThat(shop.query("SHOW INDEX FROM orders WHERE Column_name = 'revision'")).hasSize(1);
    writer.assertMatches(shop);
  }

  @Test
  void statusOfANewerOperatorIsLeftAlone() {
    AppliedResource migration =
        namespace.migration("widen", TestNamespace.WIDEN, "cancel: true").awaitPhase("Cancelled");

    migration.replaceStatus(
        Map.of(
            "phase",
            "Copying",
            "frozen",
            true,
            "checkpoint",
            Map.of("version", 99, "data", "future")));

    assertThat(migration.awaitReason("NewerFormat")).contains("Upgrade");
    assertThat(migration.text("/status/checkpoint/data")).isEqualTo("future");
  }

  @Test
  void deletedAndAppliedAgainWhileRunning() {
    AppliedResource migration = namespace.heldMigration();

    migration.delete();
    migration.awaitGone();
    assertThat(shop.tables()).containsExactly("orders");

    assertCompletes(migration.create());
  }

  @Test
  void replacedUnderANewUidWithoutCleaningUp() {
    AppliedResource migration = namespace.heldMigration();

    migration.patch("metadata: {finalizers: null}").delete();
    migration.awaitGone();

    assertCompletes(migration.create());
  }

  @Test
  void deletedAndAppliedAgainAfterFinishing() {
    AppliedResource migration =
        namespace.migration("extend", "ALTER TABLE orders ADD extra INT").awaitReady();
    List<String> tables = shop.tables();

    migration.delete();
    migration.awaitGone();
    migration.create().awaitReady();

    assertThat(columns()).endsWith("note extra");
    assertThat(shop.tables()).isEqualTo(tables);
    assertThat(migration.eventReasons()).doesNotContain("Copied", "CutoverStarted");
    writer.assertMatches(shop);
  }

  @Test
  void replacedAtOnceOverAndOver() {
    AppliedResource migration =
        namespace.apply("SchemaMigration", "again", "{keyspace: absent, sql: DROP TABLE t}");
    for (int round = 0; round < 30; round++) {
      migration.delete();
      migration.create().awaitReason("KeyspaceNotFound");
    }
  }

  @Test
  void keyspaceAndSecretAreDeletedAndComeBack() {
    AppliedResource migration = namespace.heldMigration();

    namespace.secret(shop).delete();
    migration.awaitReason("SecretNotFound");
    keyspace.delete();
    assertThat(migration.edit(TestNamespace.RELEASE).awaitReason("KeyspaceNotFound"))
        .contains("No cutover");
    writer.awaitCommits(200);
    assertThat(migration.conditions()).contains("Stalled");
    assertThat(idType(shop)).isEqualTo("int");

    keyspace.create();
    namespace.secret(shop).create();
    assertCompletes(migration);
  }

  @Test
  void everythingIsDeletedAtOnce() {
    AppliedResource migration = namespace.heldMigration();

    namespace.secret(shop).delete();
    keyspace.delete();
    migration.delete();

    migration.awaitGone();
    assertThat(shop.tables()).containsExactly("orders");
    writer.assertMatches(shop);
  }

  @Test
  void keyspaceIsPointedAtAnotherDatabase() {
    TestDatabase other = namespace.database();
    Writer.on(other, "orders").createTable().seed(10).close();
    AppliedResource migration = namespace.heldMigration();

    keyspace.edit("{shards: [{%s}]}".formatted(namespace.address(other)));
    migration.awaitReason("KeyspaceChanged");
    migration.edit(TestNamespace.RELEASE).awaitReason("KeyspaceChanged");
    assertThat(migration.conditions()).contains("Stalled");

    keyspace.edit("{shards: [{%s}]}".formatted(namespace.address(shop)));
    assertCompletes(migration);
    assertThat(other.tables()).containsExactly("orders");
    assertThat(idType(other)).isEqualTo("int");
  }

  @Test
  void passwordIsRotatedInTheSecret() {
    AppliedResource migration = namespace.heldMigration();

    shop.server().execute("ALTER USER %s IDENTIFIED BY 'rotated-password'".formatted(shop.name()));
    relay.cut();
    relay.restore();
    migration.awaitReason("AccessDenied");
    namespace.secret(shop).patch("stringData: {password: rotated-password}");

    assertCompletes(migration);
    assertThat(migration.json().toString() + migration.events() + operator.log())
        .doesNotContain("rotated-password", MySqlServer.PASSWORD);
  }

  @Test
  void serverIsGoneForGoodAndTheFinalizerIsRemovedByHand() {
    AppliedResource migration = namespace.heldMigration();
    relay.cut();

    migration.delete();
    Eventually.holds(
        () ->
            assertThat(migration.awaitReason("ServerUnreachable"))
                .contains("remove the finalizer tablewright.io/cleanup"));
    migration.patch("metadata: {finalizers: null}");

    migration.awaitGone();
    operator.awaitLog(namespace.name() + "/widen is gone");
    writer.assertMatches(shop);
  }
}
