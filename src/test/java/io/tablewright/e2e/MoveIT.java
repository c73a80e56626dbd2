package io.tablewright.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.util.List;
import java.util.Locale;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A move from {@code kubectl apply} to its end. */
class MoveIT extends EndToEnd {
  private static final int NO_SUCH_TABLE = 1146;

  @ParameterizedTest(name = "{0} {1} to {2} {3}")
  @CsvSource({
    "xxhash, -, xxhash, -",
    "xxhash, -, xxhash, -80 80-",
    "binary_md5, -C0 C0-, xxhash, -",
    "numeric, -0000000000000064 0000000000000064-, hash, -55 55-AA AA-"
  })
  void movesEveryRowToItsOwnerUnderAWriter(
      String fromFunction, String fromRanges, String toFunction, String toRanges) {
    ShardLayout from = ShardLayout.of(namespace, fromFunction, fromRanges.split(" "));
    ShardLayout to =
        toRanges.equals("-")
            ? ShardLayout.whole(namespace.database())
            : ShardLayout.of(namespace, toFunction, toRanges.split(" "));
    from.databases().forEach(shard -> createCustomers(from, shard));
    Writer writer =
        namespace.closeLater(Writer.on(from::owner, "orders").createTable().seed(10_000).start());
    AppliedResource move = namespace.move(TestNamespace.HOLD);
    to.applyAs(namespace, "shop-v2");
    from.applyAs(namespace, "shop");

    move.awaitPhase("AwaitingCutover");
    writer.awaitCommits(50);
    assertThat(namespace.routes()).isNull();
    move.edit(TestNamespace.RELEASE).awaitReady();

    Eventually.holds(() -> assertThat(writer.errors()).containsKey(NO_SUCH_TABLE));
    writer.reroute(to::owner);
    writer.awaitCommits(50);
    to.assertHolds(writer);
    JsonNode published = namespace.routes().at("/routes/0/shards");
    assertThat(published.findValuesAsText("database"))
        .isEqualTo(to.databases().stream().map(TestDatabase::name).toList());
    assertThat(published.findValuesAsText("keyRange"))
        .containsExactly(toRanges.toLowerCase(Locale.ROOT).split(" "));
    for (TestDatabase shard : to.databases()) {
      assertThat(shard.value("SELECT GROUP_CONCAT(code ORDER BY code) FROM countries"))
          .isEqualTo("BR,JP");
      assertThat(shard.value("SELECT GROUP_CONCAT(id ORDER BY id) FROM customers"))
          .isEqualTo(customers(to, shard).collect(joining(",")));
    }
    assertThat(from.databases())
        .allSatisfy(
            shard -> assertThat(shard.tables()).allMatch(table -> table.startsWith("_tw_")));
    assertThatThrownBy(() -> move.edit("{to: {keyspace: other}}"))
        .hasMessageContaining("is frozen");
    assertThatThrownBy(() -> move.edit("{routing: null}")).hasMessageContaining("is frozen");
  }

  private static Stream<String> customers(ShardLayout layout, TestDatabase shard) {
    return LongStream.rangeClosed(1, Writer.CUSTOMERS)
        .filter(id -> layout.owner(id) == shard)
        .mapToObj(String::valueOf);
  }

  private static void createCustomers(ShardLayout layout, TestDatabase shard) {
    shard.execute(
        """
        CREATE TABLE countries (code CHAR(2) PRIMARY KEY);
        INSERT INTO countries VALUES ('BR'), ('JP');
        CREATE TABLE customers (id INT PRIMARY KEY);
        INSERT INTO customers VALUES (%s)
        """
            .formatted(customers(layout, shard).collect(joining("), ("))));
  }

  @Test
  void reportsAndRepairsAValueChangedOnATarget() {
    TestDatabase shop = namespace.database();
    TestDatabase target = namespace.remoteDatabase();
    Writer writer = namespace.writer(shop, 2_000);
    Relay.Trap verification =
        EngineStatements.beforeVerification(namespace.relay(shop), namespace.relay(target));
    namespace.keyspace("shop", shop);
    namespace.keyspace("shop-v2", target);
    AppliedResource move = namespace.move();
    move.awaitPhase("Streaming");

    writer.stop();
    String row = EngineStatements.untouchedRow(shop);
    target.execute("UPDATE orders SET note = 'tampered' WHERE id = " + row);
    verification.open();

    move.awaitReady();
    assertThat(move.awaitEvent("MismatchRepaired")).contains(row).doesNotContain("tampered");
    writer.assertMatches(target);
  }

  @Test
  void leavesAConfigMapOfSomeoneElseAloneAndTheSourceInService() {
    TestDatabase shop = namespace.database();
    TestDatabase target = namespace.remoteDatabase();
    Writer writer = namespace.writer(shop, 500);
    AppliedResource routes =
        namespace.apply(
            "apiVersion: v1\nkind: ConfigMap\nmetadata: {name: routes}\ndata: {other: kept}");
    namespace.keyspace("shop", shop);
    namespace.keyspace("shop-v2", target);

    AppliedResource move = namespace.move();
    assertThat(move.awaitReason("RoutingRefused")).contains("tablewright.io/routing=true");
    assertThat(move.conditions()).contains("Stalled");
    writer.awaitCommits(20);
    assertThat(writer.errors()).isEmpty();
    assertThat(namespace.routes()).isNull();

    routes.patch("metadata: {labels: {tablewright.io/routing: 'true'}}");
    move.awaitReady();
    writer.assertMatches(target);
    move.delete();
    move.awaitGone();
    assertThat(routes.text("/data/other")).isEqualTo("kept");
    assertThat(namespace.routes().at("/routes/0/shards/0/servedBy").asText()).isEqualTo("shop-v2");
  }

  @Test
  void refusesBadInputAndChangesNothing() {
    TestDatabase shop = namespace.database();
    ShardLayout to = ShardLayout.of(namespace, "xxhash", "-80", "80-");
    TestDatabase low = to.databases().get(0);
    shop.execute("CREATE TABLE t (id INT PRIMARY KEY, buyer INT); INSERT INTO t VALUES (1, 1)");
    namespace.keyspace("shop", shop);
    namespace.keyspace("alias", shop);
    AppliedResource target = to.applyAs(namespace, "shop-v2");

    AppliedResource move = namespace.move();
    assertThat(move.awaitReason("InvalidShardingColumn")).contains("customer_id");
    assertThat(low.tables()).isEmpty();

    assertThat(move.edit("{to: {keyspace: alias}}").awaitReason("SourceIsTarget"))
        .contains(shop.name());

    target.edit("{sharding: {column: buyer}}");
    low.execute("CREATE TABLE t (id INT PRIMARY KEY, buyer INT); INSERT INTO t VALUES (7, 7)");
    assertThat(move.edit("{to: {keyspace: shop-v2}}").awaitReason("TargetNotEmpty"))
        .contains(low.name());
    assertThat(move.text("/status/phase")).isEqualTo("Failed");
    assertThat(low.query("SELECT id FROM t")).containsExactly(List.of("7"));
    assertThat(shop.tables()).containsExactly("t");
    assertThat(namespace.routes()).isNull();
  }
}
