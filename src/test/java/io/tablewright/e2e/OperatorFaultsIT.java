package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The operator is killed, stopped, frozen or cut off from the API server. */
class OperatorFaultsIT extends EndToEnd {
  private final TestDatabase shop = namespace.database();
  private final Relay relay = namespace.relay(shop);
  private final AppliedResource keyspace = namespace.keyspace("shop", shop);

  @Test
  @Tag("slow")
  void sigtermDuringACutoverReleasesTheLockAndHandsOver() {
    Writer writer = namespace.writer(shop, 1_000);
    AppliedResource migration = namespace.heldMigration();
    Relay.Trap underTheLock =
        relay.trap(
            EngineStatements.markersAfter(request -> request.contains(EngineStatements.LOCK)));
    // With this maxStall, no timeout releases the lock during the test. Only the shutdown can.
    migration.edit("{cutover: {hold: false, maxStall: 1h}}");
    underTheLock.awaitSprung();

    operator.signal("TERM");
    operator.awaitExit();

    writer.awaitCommits(20);
    assertThat(
            ApiServer.shared()
                .client()
                .leases()
                .inNamespace(ApiServer.HOME)
                .withName("tablewright")
                .require()
                .getSpec()
                .getLeaseDurationSeconds())
        .as("what is left of the Lease")
        .isOne();
    relay.cut();
    relay.restore();
    operator = OperatorProcess.shared();
    migration.awaitReady();
    assertThat(idType(shop)).isEqualTo("bigint");
    writer.assertMatches(shop);
  }

  @Test
  @Tag("slow")
  void sigtermStoresACheckpoint() {
    operator =
        namespace.closeLater(
            OperatorProcess.startLeader(List.of("-Dtablewright.poll-interval=1h")));
    keyspace.awaitReady();
    Writer writer = namespace.writer(shop, 1_000);
    AppliedResource migration = namespace.heldMigration();
    writer.awaitCommits(300);
    String polled = migration.text("/status/checkpoint/data");

    operator.signal("TERM");
    operator.awaitExit();

    assertThat(migration.text("/status/checkpoint/data")).isNotEmpty().isNotEqualTo(polled);
    Eventually.holds(() -> assertThat(operatorConnections(shop)).isZero());
    operator = OperatorProcess.shared();
    migration.edit(TestNamespace.RELEASE).awaitReady();
    assertThat(migration.eventReasons()).contains("Resumed").doesNotContain("Resync");
    writer.assertMatches(shop);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {EngineStatements.LOCK, "the marker under the lock", EngineStatements.RENAME})
  @Tag("slow")
  void aFrozenLeaderIsReplacedAndChangesNothingWhenItWakes(String step) {
    operator = namespace.closeLater(OperatorProcess.startLeader(OperatorProcess.SHORT_LEASE));
    OperatorProcess standby =
        namespace.closeLater(OperatorProcess.standby(OperatorProcess.SHORT_LEASE));
    Writer writer = namespace.writer(shop, 1_000);
    AppliedResource migration = namespace.heldMigration();
    Relay.Trap trap =
        step.contains("marker")
            ? relay.trap(
                EngineStatements.markersAfter(request -> request.contains(EngineStatements.LOCK)))
            : relay.trap(step);
    migration.edit(TestNamespace.RELEASE);
    trap.awaitSprung();

    // The step is carried out while the leader is frozen.
    operator.signal("STOP");
    trap.open();
    writer.awaitCommits(50);
    standby.awaitLog("Leading");
    migration.awaitReady();
    List<String> tables = shop.tables();
    operator.signal("CONT");
    Eventually.holds(
        () -> assertThat(operator.log()).containsSubsequence("was not renewed", "Standing by"));

    writer.awaitCommits(50);
    assertThat(shop.tables()).isEqualTo(tables);
    assertThat(idType(shop)).isEqualTo("bigint");
    assertThat(migration.conditions()).contains("Ready");
    writer.assertMatches(shop);
    assertThat(writer.errors()).isEmpty();
  }

  @Test
  void apiServerIsAwayDuringTheCutoverOfAMigration() {
    Writer writer = namespace.writer(shop, 1_000);
    AppliedResource migration = namespace.heldMigration();
    Relay.Trap lock = relay.trap(EngineStatements.LOCK);
    migration.edit(TestNamespace.RELEASE);
    lock.awaitSprung();

    operator.apiServer().cut();
    try {
      lock.open();
      Eventually.holds(() -> assertThat(idType(shop)).isEqualTo("bigint"));
      writer.awaitCommits(50);
    } finally {
      operator.apiServer().restore();
    }

    migration.awaitReady().awaitEvent("Completed");
    writer.assertMatches(shop);
  }

  @Test
  @Tag("slow")
  void apiServerIsAwayPastTheLeaseBetweenTheFenceAndTheRouting() {
    operator = namespace.closeLater(OperatorProcess.startLeader(OperatorProcess.SHORT_LEASE));
    Writer writer = namespace.writer(shop, 1_000);
    ShardLayout to = ShardLayout.of(namespace, "xxhash", "-80", "80-");
    to.applyAs(namespace, "shop-v2");
    Relay.Trap fence = relay.trap(EngineStatements.RENAME);
    AppliedResource move = namespace.move("cutover: {maxStall: 30s}");
    fence.awaitSprung();

    operator.apiServer().cut();
    fence.open();
    Eventually.holds(
        () -> assertThat(operator.log()).containsSubsequence("was not renewed", "Standing by"));
    // -Doutage=PT3M keeps the API server away for minutes.
    Waits.sleep(Duration.parse(System.getProperty("outage", "PT0S")));
    assertThat(shop.tables()).doesNotContain("orders");
    assertThat(namespace.routes()).isNull();
    operator.apiServer().restore();

    move.awaitReady();
    assertThat(namespace.routes().at("/routes/0/shards")).hasSize(2);
    to.assertHolds(writer);
  }

  @Test
  @Tag("slow")
  void anOldStatusAndALostOneAreFoundByANewProcess() {
    Writer writer = namespace.writer(shop, 1_000);
    AppliedResource old = namespace.heldMigration();
    JsonNode earlier = old.json().path("status");
    Writer other =
        namespace.closeLater(Writer.on(shop, "returns").createTable().seed(1_000).start());
    AppliedResource lost =
        namespace
            .migration("extend", "ALTER TABLE returns ADD extra INT", TestNamespace.HOLD)
            .awaitPhase("AwaitingCutover");
    writer.awaitCommits(100);

    operator.close();
    old.replaceStatus(earlier);
    lost.replaceStatus(Map.of());
    other.awaitCommits(100);
    operator = OperatorProcess.shared();

    old.edit(TestNamespace.RELEASE).awaitReady();
    lost.edit(TestNamespace.RELEASE).awaitReady();
    writer.assertMatches(shop);
    other.assertMatches(shop);
  }

  @Test
  void aFailedVerificationStaysFailedAfterARestart() {
    Writer writer = namespace.writer(shop, 500);
    writer.stop();
    TestDatabase target = namespace.remoteDatabase();
    Relay.Trap verification =
        EngineStatements.beforeVerification(namespace.relay(shop), namespace.relay(target));
    namespace.keyspace("shop-v2", target);
    AppliedResource move = namespace.move();
    move.awaitPhase("Streaming");
    String row = EngineStatements.untouchedRow(shop);
    // Bypass the binlog, or the move would notice the triggers before it found the wrong row.
    target.execute("SET sql_log_bin = 0; UPDATE orders SET note = 'wrong' WHERE id = " + row);
    for (String write : List.of("INSERT", "UPDATE")) {
      target.execute(
          "SET sql_log_bin = 0; CREATE TRIGGER spoil_%1$s BEFORE %1$s ON orders FOR EACH ROW SET NEW.note = IF(NEW.id = %2$s, 'wrong', NEW.note)"
              .formatted(write, row));
    }
    verification.open();
    String message = move.awaitPhase("Failed").awaitReason("VerificationFailed");

    killAndRestartOperator();

    assertThat(
            move.edit("{copy: {threads: 2}}")
                .awaitPhase("Failed")
                .awaitReason("VerificationFailed"))
        .isEqualTo(message);
    assertThat(namespace.routes()).isNull();
    writer.assertMatches(shop);
  }
}
