package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Throttling by replica lag, row rate, a query and the server's load. */
class ThrottleIT extends EndToEnd {
  private static String awaitCause(AppliedResource work, String cause) {
    return Eventually.passes(
            () -> work.condition("Throttled"),
            seen -> assertThat(seen.path("reason").asText()).isEqualTo(cause))
        .path("message")
        .asText();
  }

  @Test
  void followsARealReplicaThatLagsAndThenGoesAway() {
    MySqlServer primary = namespace.closeLater(MySqlServer.start(Version.DEFAULT));
    MySqlServer replica = namespace.closeLater(primary.startReplica());
    TestDatabase shop = namespace.database(primary);
    Writer writer = namespace.writer(shop, 2_000);
    namespace.apply(
        "Keyspace",
        "shop",
        "{shards: [{%s, replicas: [{host: %s, port: %d}]}]}"
            .formatted(namespace.address(shop), MySqlServer.HOST, replica.port()));
    AppliedResource migration =
        namespace.migration(
            "widen", TestNamespace.WIDEN, "throttle: {maxReplicaLag: 1s, maxRowsPerSecond: 20}");
    assertThat(awaitCause(migration, "RowsPerSecond")).contains("20 rows a second");

    replica.execute("STOP REPLICA SQL_THREAD");
    assertThat(awaitCause(migration, "ReplicaLag")).contains(":" + replica.port(), "behind");
    migration.edit("{throttle: {maxRowsPerSecond: 0}}");
    // The binlog is still read while the job is throttled, but nothing is copied or applied.
    long backlog = migration.number("/status/progress/backlog");
    Eventually.holds(
        () ->
            assertThat(migration.number("/status/progress/backlog")).isGreaterThan(backlog + 200));
    assertThat(migration.number("/status/progress/rowsCopied")).isLessThan(1_000);

    replica.kill();
    Eventually.holds(
        () -> assertThat(awaitCause(migration, "ReplicaLag")).contains("cannot be read"));
    replica.restart();
    migration.awaitReady();
    writer.assertMatches(shop);
    Eventually.holds(() -> assertThat(writer.read(shop.on(replica))).isEqualTo(writer.read(shop)));
  }

  @Test
  void aMoveIsThrottledByAQueryAndByThreadsRunning() {
    TestDatabase shop = namespace.database();
    TestDatabase target = namespace.remoteDatabase();
    Writer writer = namespace.writer(shop, 200);
    shop.execute(
        "CREATE TABLE queue (id INT PRIMARY KEY, secret TEXT); INSERT INTO queue VALUES (1,"
            + " 'hunter2'), (2, '')");
    namespace.keyspace("shop", shop);
    namespace.keyspace("shop-v2", target);
    AppliedResource move = namespace.move("throttle: {query: 'SELECT COUNT(*) FROM queue;'}");
    assertThat(awaitCause(move, "Query")).contains("gives 2");

    for (List<String> bad :
        List.of(
            List.of("SELECT 0; DELETE FROM queue", "one SELECT"),
            List.of("WITH n AS (SELECT 1) DELETE FROM queue", "fails"),
            List.of("SELECT secret FROM queue", "other than a number"))) {
      move.edit("{throttle: {query: '%s'}}".formatted(bad.get(0)));
      Eventually.holds(
          () ->
              assertThat(awaitCause(move, "Query")).contains(bad.get(1)).doesNotContain("hunter2"));
    }
    move.edit("{throttle: {query: null, maxThreadsRunning: 1}}");
    assertThat(awaitCause(move, "ThreadsRunning")).contains("maxThreadsRunning is 1");
    assertThat(target.value("SELECT COUNT(*) FROM orders")).isEqualTo("0");

    move.edit("{throttle: {maxThreadsRunning: 0}}").awaitReady();
    assertThat(target.value("SELECT COUNT(*) FROM queue")).isEqualTo("2");
    writer.assertMatches(target);
  }
}
