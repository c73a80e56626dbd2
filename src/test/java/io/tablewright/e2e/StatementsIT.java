package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Strategies, scripts of several statements, approval and sharded migrations, through resources.
 */
class StatementsIT extends EndToEnd {
  private final TestDatabase shop = namespace.database();

  @Test
  void plansEachStepAndChangesNothingUntilThatPlanIsApproved() {
    Writer writer = namespace.writer(shop, 500);
    shop.execute(
        "CREATE TABLE old (id INT PRIMARY KEY); CREATE TABLE tags (id INT PRIMARY KEY); INSERT INTO"
            + " old VALUES (7)");
    namespace.keyspace("shop", shop);
    AppliedResource migration =
        namespace.migration(
            "release",
            TestNamespace.WIDEN
                + """
                ; CREATE INDEX again ON orders (customer_id); ALTER TABLE tags ADD label CHAR(9);
                CREATE TABLE log (line TEXT); DROP TABLE old; CREATE VIEW labels AS SELECT label FROM tags\
                """,
            "approval: {required: true}");

    assertThat(migration.awaitReason("UnsafeChange")).contains("drops table old");
    String asked = migration.edit("{allowUnsafe: true}").awaitReason("ApprovalRequired");
    JsonNode plan = migration.json().at("/status/plan");
    assertThat(asked).contains(plan.path("hash").asText());
    assertThat(
            plan.path("steps")
                .valueStream()
                .map(
                    step ->
                        step.path("group")
                            + " "
                            + step.path("method").asText()
                            + " "
                            + step.path("table").asText()))
        .containsExactly(
            "1 Instant tags", "2 Copy orders", "2 Drop old", "2 Create log", "3 View labels");
    assertThat(plan.toString())
        .contains("RedundantIndex", "NoPrimaryKey", "The contents of the added column label");
    assertThat(shop.tables()).containsExactly("old", "orders", "tags");

    shop.execute(
        "ALTER TABLE orders DROP KEY by_customer, ADD UNIQUE KEY by_customer (customer_id, id);"
            + " ALTER TABLE tags ADD FULLTEXT (words), ADD words TEXT");
    assertThat(
            migration
                .edit("{approval: {plan: '%s'}}".formatted(plan.path("hash").asText()))
                .awaitReason("ApprovalRequired"))
        .contains("not the one that was approved");
    String hash = migration.text("/status/plan/hash");
    writer.awaitCommits(20);
    shop.execute("ANALYZE TABLE orders");
    migration.edit("{approval: {plan: '%s'}}".formatted(hash)).awaitReady();

    assertThat(idType(shop)).isEqualTo("bigint");
    assertThat(shop.tables()).contains("labels", "log").doesNotContain("old");
    assertThat(
            shop.value(
                "SELECT id FROM "
                    + shop.tables().stream()
                        .filter(name -> name.endsWith("_old_old"))
                        .findFirst()
                        .orElseThrow()))
        .isEqualTo("7");
    writer.assertMatches(shop);
  }

  @ParameterizedTest
  @CsvSource({"Auto, Instant", "Direct, Direct", "Copy, Copy"})
  void everyStrategyWaitsForTheHoldAndTheWindow(String strategy, String method) {
    Writer writer = namespace.writer(shop, 100);
    namespace.keyspace("shop", shop);
    AppliedResource migration =
        namespace
            .migration(
                "extend",
                "ALTER TABLE orders ADD extra INT",
                "strategy: " + strategy,
                TestNamespace.HOLD)
            .awaitPhase("AwaitingCutover");
    assertThat(migration.text("/status/plan/steps/0/method")).isEqualTo(method);

    assertThat(
            migration
                .edit("{cutover: {hold: false, window: '02:00-04:00 Mars'}}")
                .awaitReason("InvalidWindow"))
        .contains("time zone");
    ZonedDateTime later =
        ZonedDateTime.now(ZoneOffset.ofHours(3)).plusHours(5).truncatedTo(ChronoUnit.HOURS);
    migration.edit(
        "{cutover: {window: '%02d:00-%02d:00 +03:00'}}"
            .formatted(later.getHour(), later.plusHours(1).getHour()));
    Eventually.holds(
        () -> assertThat(migration.text("/status/message")).contains("Waiting for cutover.window"));
    assertThat(migration.text("/status/cutover/nextWindow"))
        .isEqualTo(later.toInstant().toString());
    assertThat(shop.query("SHOW COLUMNS FROM orders")).hasSize(4);

    migration
        .edit(
            "{cutover: {window: '%02d:00-%02d:00 +03:00'}}"
                .formatted(later.plusHours(1).getHour(), later.getHour()))
        .awaitReady();
    assertThat(shop.query("SHOW COLUMNS FROM orders")).hasSize(5);
    writer.assertMatches(shop);
  }

  @Test
  void changesEveryShardOnceTheyAreAlikeAndAllCanBeReached() {
    ShardLayout layout = ShardLayout.of(namespace, "xxhash", "-80", "80-");
    TestDatabase high = layout.databases().get(1);
    Writer writer =
        namespace.closeLater(Writer.on(layout::owner, "orders").createTable().seed(1_000).start());
    high.execute("CREATE INDEX stray ON orders (revision)");
    Relay relay = namespace.relay(high);
    layout.applyAs(namespace, "shop");
    AppliedResource migration =
        namespace.migration("widen", TestNamespace.WIDEN, TestNamespace.HOLD);
    assertThat(migration.awaitReason("DefinitionsDiffer"))
        .contains("Shard s1 differs from shard s0", "KEY `stray`");

    high.execute("DROP INDEX stray ON orders");
    migration.edit("{attempt: 2}").awaitPhase("AwaitingCutover");
    assertThat(migration.json().at("/status/shards"))
        .hasSize(2)
        .allSatisfy(
            shard -> {
              assertThat(shard.path("phase").asText()).isEqualTo("AwaitingCutover");
              assertThat(shard.path("rowsCopied").asInt()).isPositive();
            });
    relay.cut();
    migration.awaitReason("ServerUnreachable");
    assertThat(migration.edit(TestNamespace.RELEASE).awaitReason("ServerUnreachable"))
        .contains(high.name());
    assertThat(layout.databases()).allMatch(shard -> idType(shard).equals("int"));

    relay.restore();
    migration.awaitReady();
    assertThat(layout.databases()).allMatch(shard -> idType(shard).equals("bigint"));
    layout.assertHolds(writer);
  }
}
