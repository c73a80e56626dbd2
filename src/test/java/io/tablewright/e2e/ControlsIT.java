package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.testing.Jdbc;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Each control takes effect while the work runs. */
class ControlsIT extends EndToEnd {
  private final TestDatabase shop = namespace.database();
  private final Relay relay = namespace.relay(shop);

  @BeforeEach
  void applyKeyspace() {
    namespace.keyspace("shop", shop);
  }

  private AppliedResource held() {
    return namespace
        .migration("widen", TestNamespace.WIDEN, TestNamespace.HOLD)
        .awaitPhase("AwaitingCutover");
  }

  @Test
  void holdKeepsVerifiedWorkWaitingAndItsChangeFrozen() {
    Writer writer = namespace.writer(shop, 2_000);
    AppliedResource migration = held();
    String checkpoint = migration.text("/status/checkpoint/data");
    writer.awaitCommits(100);
    Eventually.holds(
        () -> assertThat(migration.text("/status/checkpoint/data")).isNotEqualTo(checkpoint));

    assertThat(migration.conditions())
        .contains("Reconciling", "Copied", "Verified")
        .doesNotContain("Ready");
    assertThat(idType(shop)).isEqualTo("int");
    assertThatThrownBy(() -> migration.edit("{sql: other}"))
        .hasMessageContaining("spec.sql")
        .hasMessageContaining("is frozen");
    assertThatThrownBy(() -> migration.edit("{keyspace: other}")).hasMessageContaining("is frozen");

    migration.edit(TestNamespace.RELEASE).awaitReady();
    assertThat(idType(shop)).isEqualTo("bigint");
    writer.assertMatches(shop);
  }

  @Test
  void suspendClosesEveryConnectionAndLosesNothing() {
    Writer writer = namespace.writer(shop, 2_000);
    AppliedResource migration = held();

    migration.edit("{suspend: true}").awaitReason("Suspended");
    Eventually.holds(() -> assertThat(operatorConnections(shop)).isZero());
    migration.edit(TestNamespace.RELEASE).awaitReason("Suspended");
    writer.awaitCommits(100);
    assertThat(migration.conditions()).doesNotContain("Ready", "Reconciling", "Stalled");
    assertThat(idType(shop)).isEqualTo("int");

    migration.edit("{suspend: false}").awaitReady();
    writer.assertMatches(shop);
  }

  @Test
  void cancelRemovesEverythingAndAttemptStartsAgain() {
    Writer writer = namespace.writer(shop, 2_000);
    AppliedResource migration = held();

    migration.edit("{cancel: true}").awaitPhase("Cancelled");
    assertThat(shop.tables()).containsExactly("orders");
    migration.edit("{cancel: false, cutover: {hold: false}}").awaitPhase("Cancelled");
    assertThat(idType(shop)).isEqualTo("int");

    migration.edit("{attempt: 2}").awaitReady();
    assertThat(migration.number("/status/attempt")).isEqualTo(2);
    writer.assertMatches(shop);

    migration.edit("{cancel: true, attempt: 3}").awaitReady();
    assertThat(idType(shop)).isEqualTo("bigint");
  }

  @Test
  void cancelEndsWorkThatStillWaitsForItsKeyspace() {
    AppliedResource move = namespace.move();
    move.awaitReason("KeyspaceNotFound");

    move.edit("{cancel: true}").awaitPhase("Cancelled");

    assertThat(move.eventReasons()).contains("Cancelled");
  }

  @Test
  void attemptStartsFailedWorkAgain() {
    shop.execute(
        "CREATE TABLE login (id INT PRIMARY KEY, handle INT); INSERT INTO login VALUES (1, 5), (2,"
            + " 5)");
    AppliedResource migration =
        namespace.migration("unique", "ALTER TABLE login ADD UNIQUE (handle)");
    assertThat(migration.awaitPhase("Failed").awaitReason("DuplicateKey")).contains("id=1", "id=2");
    assertThat(shop.tables()).containsExactly("login");

    shop.execute("DELETE FROM login WHERE id = 2");
    migration.edit("{copy: {threads: 2}}").awaitPhase("Failed");
    migration.edit("{attempt: 2}").awaitReady();

    assertThat(shop.query("SHOW CREATE TABLE login").toString()).contains("UNIQUE KEY");
  }

  @Test
  void deletingASuspendedMoveRemovesWhatItCreated() {
    Writer writer = namespace.writer(shop, 2_000);
    TestDatabase target = namespace.remoteDatabase();
    namespace.keyspace("shop-v2", target);
    AppliedResource move = namespace.move(TestNamespace.HOLD).awaitPhase("AwaitingCutover");
    move.edit("{suspend: true}").awaitReason("Suspended");
    assertThat(target.tables()).contains("orders");

    move.delete();
    move.awaitGone();

    assertThat(target.tables()).isEmpty();
    assertThat(shop.tables()).containsExactly("orders");
    assertThat(namespace.routes()).isNull();
    writer.assertMatches(shop);
  }

  @Test
  void moreThreadsJoinACopyThatIsRunning() {
    Writer writer = namespace.writer(shop, 60_000);
    AtomicInteger chunks = new AtomicInteger();
    Relay.Trap copy =
        relay.trap(request -> EngineStatements.isChunk(request) && chunks.incrementAndGet() > 0);
    AppliedResource migration =
        namespace.migration("widen", TestNamespace.WIDEN, "copy: {threads: 1}");
    copy.awaitSprung();
    migration.awaitPhase("Copying");
    assertThat(chunks).hasValue(1);

    migration.edit("{copy: {threads: 3}}");

    Eventually.holds(() -> assertThat(chunks).hasValue(3));
    copy.open();
    migration.awaitReady();
    writer.assertMatches(shop);
  }

  @Test
  void forceAfterKillsTheTransactionThatBlocksTheCutover() throws SQLException {
    Writer writer = namespace.writer(shop, 500);
    AppliedResource migration = held();
    Connection blocker = namespace.closeLater(shop.connect());
    Jdbc.execute(blocker, "START TRANSACTION; SELECT COUNT(*) FROM orders");
    String id = Jdbc.query(blocker, "SELECT CONNECTION_ID()").get(0).get(0);

    migration.edit(TestNamespace.RELEASE);
    Eventually.holds(
        () -> assertThat(migration.json().at("/status/cutover/blockers").toString()).contains(id));
    assertThat(blocker.isValid(30)).isTrue();
    migration.edit("{cutover: {forceAfter: 1s}}").awaitReady();

    assertThat(migration.awaitEvent("BlockerKilled")).contains(id);
    assertThat(blocker.isValid(30)).isFalse();
    writer.assertMatches(shop);
  }
}
