package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.api.Durations;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A schema change from {@code kubectl apply} to its end. */
class MigrationIT extends EndToEnd {
  private final TestDatabase shop = namespace.database();

  @Test
  void widensAKeyUnderAWriter() {
    Writer writer = namespace.writer(shop, 20_000);
    AppliedResource migration =
        namespace.migration(
            "widen", "\uFEFF-- by hand\r\n" + TestNamespace.WIDEN + ", ALGORITHM=COPY;\r\n");
    assertThat(migration.awaitReason("KeyspaceNotFound")).contains("Keyspace shop");
    assertThat(migration.text("/status/phase")).isEqualTo("Pending");

    namespace.relay(shop).cut();
    namespace.keyspace("shop", shop).awaitReason("ServerUnreachable");
    Eventually.holds(
        () -> assertThat(migration.awaitReason("KeyspaceNotReady")).contains("Shard main"));
    namespace.relay(shop).restore();
    migration.awaitReady();

    assertThat(idType(shop)).isEqualTo("bigint");
    writer.awaitCommits(20);
    writer.assertMatches(shop);
    assertThat(writer.errors()).isEmpty();
    JsonNode status = migration.json().path("status");
    assertThat(status.path("phase").asText()).isEqualTo("Completed");
    assertThat(status.at("/progress/percent").asInt()).isEqualTo(100);
    assertThat(status.at("/progress/rowsCopied").asInt()).isGreaterThan(15_000);
    assertThat(Durations.parse(status.at("/cutover/stall").asText())).isPositive();
    assertThat(status.at("/plan/steps/0/effects/sourceKey").asText()).contains("id");
    assertThat(status.at("/plan/notes").toString()).contains("ALGORITHM");
    assertThat(shop.tables()).contains(status.at("/plan/steps/0/retainedAs").asText());
    assertThat(migration.conditions()).containsExactly("Ready", "Copied", "CaughtUp", "Verified");
    assertThat(migration.eventReasons())
        .contains("Waiting", "Planned", "Copied", "Verified", "CutoverStarted", "Completed");
    Eventually.holds(() -> assertThat(migration.json().at("/metadata/finalizers")).isEmpty());
    assertThatThrownBy(() -> migration.edit("{sql: other}")).hasMessageContaining("is frozen");
  }

  @Test
  void dropsAColumnOnlyOnceThatIsAllowed() {
    shop.execute(
        "CREATE TABLE t (id INT PRIMARY KEY, alpha INT, beta INT); INSERT INTO t VALUES (1, 2, 3)");
    namespace.keyspace("shop", shop);
    AppliedResource migration = namespace.migration("drop", "ALTER TABLE t DROP alpha");
    assertThat(migration.awaitReason("UnsafeChange")).contains("alpha", "allowUnsafe");
    assertThat(migration.conditions()).containsExactly("Stalled");

    assertThat(shop.tables()).containsExactly("t");

    assertThat(migration.edit("{sql: ALTER TABLE t DROP beta}").awaitReason("UnsafeChange"))
        .contains("beta");

    migration.edit("{allowUnsafe: true}").awaitReady();
    assertThat(migration.text("/status/plan/steps/0/effects/droppedColumns/0")).isEqualTo("beta");
    assertThat(shop.query("SELECT * FROM t")).containsExactly(List.of("1", "2"));
  }

  @Test
  void refusesBadInputAndStartsAgainWhenItIsEdited() {
    shop.execute("CREATE TABLE t (id INT PRIMARY KEY)");
    namespace.keyspace("shop", shop);
    AppliedResource migration = namespace.migration("change", "ALTER TABLE t\nADD COLUMN COLUMN");
    assertThat(migration.awaitReason("InvalidSql")).contains("line 2");

    for (List<String> bad :
        List.of(
            List.of("ALTER TABLE t DROP INDEX nothing", "InvalidSql", "nothing"),
            List.of("GRANT SELECT ON t TO someone", "UnsupportedStatement", "GRANT"),
            List.of("ALTER TABLE elsewhere.t ADD a INT", "UnsupportedStatement", "elsewhere"),
            List.of("ALTER TABLE missing ADD a INT", "TableNotFound", "missing"),
            List.of("ALTER TABLE t DROP PRIMARY KEY", "NoUsableKey", "no key"))) {
      migration.edit("{sql: %s}".formatted(bad.get(0))).awaitPhase("Failed");
      assertThat(migration.awaitReason(bad.get(1))).contains(bad.get(2));
      assertThat(migration.conditions()).containsExactly("Stalled");
      assertThat(shop.tables()).containsExactly("t");
    }

    migration.edit("{sql: ALTER TABLE t ADD a INT}").awaitReady();
    assertThat(shop.query("SHOW COLUMNS FROM t")).hasSize(2);
  }

  @Test
  void reportsAndRepairsAValueChangedInTheShadowTable() {
    Writer writer = namespace.writer(shop, 2_000);
    Relay.Trap verification =
        EngineStatements.beforeVerification(namespace.relay(shop), namespace.relay(shop));
    namespace.keyspace("shop", shop);
    AppliedResource migration = namespace.migration("widen", TestNamespace.WIDEN);
    migration.awaitPhase("Streaming");

    // A later write to the row would repair it before the verification saw the difference.
    writer.stop();
    String row = EngineStatements.untouchedRow(shop);
    shop.server()
        .execute(
            "UPDATE %s SET note = 'tampered' WHERE id = %s"
                .formatted(EngineStatements.shadow(shop), row));
    verification.open();

    migration.awaitReady();
    assertThat(migration.awaitEvent("MismatchRepaired"))
        .contains(row, "note")
        .doesNotContain("tampered");
    assertThat(migration.number("/status/progress/mismatches")).isOne();
    writer.assertMatches(shop);
  }

  @Test
  void twoMigrationsOfOneTableRunOneAfterTheOther() {
    Writer writer = namespace.writer(shop, 2_000);
    namespace.keyspace("shop", shop);
    AppliedResource first =
        namespace
            .migration("widen", TestNamespace.WIDEN, TestNamespace.HOLD)
            .awaitPhase("AwaitingCutover");
    TestNamespace elsewhere = namespace.closeLater(new TestNamespace());
    elsewhere.keyspace("shop", shop);

    AppliedResource second = elsewhere.migration("extend", "ALTER TABLE orders ADD extra INT");
    assertThat(second.awaitReason("TableBusy")).contains(namespace.name() + "/widen");
    first.edit(TestNamespace.RELEASE).awaitReady();
    second.awaitReady();

    assertThat(idType(shop)).isEqualTo("bigint");
    assertThat(shop.value("SELECT COUNT(extra) FROM orders")).isEqualTo("0");
    writer.assertMatches(shop);
  }
}
