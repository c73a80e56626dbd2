package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Reverting a migration, and dropping its retained tables when the retention ends. */
class RevertIT extends EndToEnd {
  private final TestDatabase shop = namespace.database();

  private List<String> retained() {
    return shop.tables().stream().filter(name -> name.contains("_old_")).toList();
  }

  @Test
  void revertsUnderAWriterAcrossARestartOnceTheNewerRowsFit() {
    Writer writer = namespace.writer(shop, 1_000);
    namespace.keyspace("shop", shop);
    AppliedResource migration =
        namespace
            .migration("widen", "ALTER TABLE orders MODIFY revision BIGINT NOT NULL, ADD extra INT")
            .awaitReady();
    shop.execute("INSERT INTO orders VALUES (-1, 1, 5000000000, '', 1)");

    assertThat(migration.edit("{revert: true}").awaitReason("InvalidValue"))
        .contains("The revert has stopped", "id=-1", "revision");
    assertThat(migration.text("/status/phase")).isEqualTo("Completed");
    assertThat(migration.conditions()).contains("Stalled");
    migration.edit("{revert: false}").awaitReady();

    shop.execute("DELETE FROM orders WHERE id = -1");
    migration
        .edit("{revert: true, cutover: {hold: true}}")
        .awaitPhase("Reverting")
        .awaitCondition("Verified");
    killAndRestartOperator();
    writer.awaitCommits(20);
    migration.edit(TestNamespace.RELEASE).awaitPhase("Reverted").awaitReady();
    assertThat(shop.query("SHOW COLUMNS FROM orders"))
        .extracting(row -> row.get(1))
        .containsExactly("int", "int", "int", "varchar(100)");
    writer.awaitCommits(20);
    writer.assertMatches(shop);
    assertThat(migration.eventReasons()).contains("Reverting", "Reverted");
    assertThat(migration.edit("{revert: false}").awaitCondition("Stalled").text("/status/message"))
        .contains("new name");
  }

  @Test
  @Tag("slow")
  void dropsRetainedTablesWhenTheirTimeEndsAndNoOthers() {
    shop.execute(
        "CREATE TABLE a (id INT PRIMARY KEY); CREATE TABLE b (id INT PRIMARY KEY); CREATE TABLE"
            + " busy (id INT); CREATE TABLE _tw_0123456789ab_old_mine (id INT)");
    namespace.keyspace("shop", shop);
    AppliedResource kept =
        namespace.migration("kept", "ALTER TABLE a MODIFY id BIGINT", "retain: 7d").awaitReady();
    AppliedResource gone =
        namespace
            .migration(
                "gone",
                "DROP TABLE b",
                "allowUnsafe: true",
                "throttle: {query: SELECT COUNT(*) FROM busy}")
            .awaitReady();
    JsonNode table =
        Eventually.passes(
            () -> kept.json().at("/status/retention/tables/0"),
            seen -> assertThat(seen.isObject()).isTrue());
    assertThat(table.path("bytes").asInt()).isPositive();
    assertThat(Duration.between(Instant.now(), Instant.parse(table.path("until").asText())))
        .isBetween(Duration.ofDays(7).minusHours(1), Duration.ofDays(7).plusSeconds(1));

    shop.execute("INSERT INTO busy VALUES (1)");
    gone.edit("{retain: 0s}");
    Eventually.holds(() -> assertThat(gone.text("/status/retention/retain")).isEqualTo("0s"));
    gone.delete();
    operator.awaitLog(namespace.name() + "/gone retains");
    assertThat(retained()).hasSize(3);

    shop.execute("DELETE FROM busy");
    Eventually.holds(
        () ->
            assertThat(retained())
                .containsExactlyInAnyOrder(
                    "_tw_0123456789ab_old_mine", table.path("name").asText()));
    kept.edit("{retain: 1s}");
    Eventually.holds(() -> assertThat(kept.json().at("/status/retention/tables")).isEmpty());
    assertThat(retained()).containsExactly("_tw_0123456789ab_old_mine");
    kept.edit("{retain: 7d, revert: true}").awaitReason("RetentionEnded");
  }
}
