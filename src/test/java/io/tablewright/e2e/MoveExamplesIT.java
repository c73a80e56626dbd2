package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.api.ShardMove;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.RelatedDatabases;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The manifests in examples/moves do what their guides say. */
class MoveExamplesIT extends EndToEnd {
  private final TestDatabase shop = namespace.database();
  private final TestDatabase target = namespace.remoteDatabase();

  private AppliedResource apply(String name) throws IOException {
    return namespace.apply(Files.readString(Path.of("examples/moves", name + ".yaml")));
  }

  @Test
  void oneShard() throws IOException {
    TestDatabase untouched = namespace.database();
    ShardLayout from = new ShardLayout("xxhash", List.of("-80", "80-"), List.of(shop, untouched));
    ShardLayout to =
        new ShardLayout(
            "xxhash",
            List.of("-40", "40-80", "80-"),
            List.of(target, namespace.database(), untouched));
    Writer writer =
        namespace.closeLater(Writer.on(from::owner, "orders").createTable().seed(500).start());
    from.applyAs(namespace, "shop");
    to.applyAs(namespace, "shop-v2");
    assertThat(
            namespace
                .apply(
                    "ShardMove",
                    "uneven",
                    "{from: {keyspace: shop, shards: [s0]}, to: {keyspace: shop-v2, shards: [s0]}}")
                .awaitReason("InvalidKeyRanges"))
        .contains("-80", "-40");
    assertThat(apply("one-shard").awaitReady().json().at("/status/plan/notes").toString())
        .contains("auto_increment_offset");
    writer.reroute(to::owner);
    to.assertHolds(writer);
    assertThat(untouched.tables()).containsExactly("orders");
    assertThat(namespace.routes().findValuesAsText("database"))
        .isEqualTo(to.databases().stream().map(TestDatabase::name).toList());
  }

  @Test
  @Tag("slow")
  void someTables() throws IOException {
    shop.execute(
        "CREATE TABLE invoices (id INT PRIMARY KEY); CREATE TABLE invoice_lines LIKE invoices;"
            + " CREATE TABLE invoice_drafts LIKE invoices; INSERT INTO invoice_lines VALUES (5)");
    namespace.keyspace("shop", shop);
    namespace.keyspace("billing", target);
    AppliedResource move = apply("some-tables").awaitReady();
    assertThat(target.value("SELECT id FROM lines_v2")).isEqualTo("5");
    assertThat(shop.tables()).contains("invoice_drafts").doesNotContain("invoices");
    assertThat(namespace.routes().at("/routes/0/tables"))
        .hasToString("{\"invoice_lines\":\"lines_v2\",\"invoices\":\"invoices\"}");
    assertThatThrownBy(() -> move.edit("{tables: null}")).hasMessageContaining("is frozen");
  }

  @Test
  @Tag("slow")
  void tenant() throws IOException {
    shop.execute(
        """
        CREATE TABLE shops (id INT PRIMARY KEY); INSERT INTO shops VALUES (7), (8);
        CREATE TABLE products (id INT PRIMARY KEY, shop_id INT, picture_id INT); INSERT INTO products VALUES (1, 7, 1), (2, 8, 2);
        CREATE TABLE pictures (id INT PRIMARY KEY, viewed_at DATE); INSERT INTO pictures (id) VALUES (1), (2);
        CREATE TABLE countries (code CHAR(2) PRIMARY KEY); INSERT INTO countries VALUES ('BR')\
        """);
    namespace.keyspace("shop", shop);
    namespace.keyspace("shop-v2", target);
    AppliedResource move = apply("tenant").awaitReady();
    assertThat(target.query("SELECT p.id, code FROM shops, products p, pictures, countries"))
        .containsExactly(List.of("1", "BR"));
    assertThat(namespace.routes().at("/routes/0/tenant"))
        .hasToString("{\"column\":\"shop_id\",\"values\":[\"7\"]}");
    assertThatThrownBy(() -> shop.execute("DELETE FROM products"))
        .hasMessageContaining("tenant 7 has moved to shop-v2");
    assertThatThrownBy(() -> move.edit("{tenant: {values: [8]}}"))
        .hasMessageContaining("is frozen");
    move.edit("{retain: 0s}");
    Eventually.holds(
        () ->
            assertThat(shop.query("SELECT p.id FROM products p, shops"))
                .containsExactly(List.of("2")));
  }

  @Test
  void newServer() throws IOException {
    shop.withProgramGrants()
        .execute(
            "CREATE TABLE item (id INT PRIMARY KEY); CREATE EVENT tick ON SCHEDULE EVERY 1 DAY DO"
                + " DO 0");
    target.withProgramGrants();
    Stream.of(shop, target)
        .forEach(each -> each.server().execute("GRANT SELECT ON mysql.* TO " + each.name()));
    namespace.keyspace("shop", shop);
    namespace.keyspace("shop-v2", target);

    AppliedResource move = apply("new-server").awaitReady();

    assertThat(target.query("SHOW EVENTS").toString()).contains("tick", "ENABLED");
    assertThat(move.json().at("/status/plan/accountStatements").toString())
        .contains("CREATE USER IF NOT EXISTS `" + shop.name());
    assertThatThrownBy(() -> move.edit("{storedPrograms: Leave}"))
        .hasMessageContaining("is frozen");
    assertThatThrownBy(() -> move.edit("{routing: {disconnectUsers: [application]}}"))
        .hasMessageContaining("needs serviceName");
  }

  @Test
  void furtherDatabasesMoveAndAreCleanedUp() {
    try (RelatedDatabases related =
        new RelatedDatabases(MySqlServer.shared(MySqlServer.Version.OLDER), shop.server(), 10)) {
      namespace.keyspace("shop", related.sources().get(0));
      namespace.keyspace("shop-v2", related.targets().get(0));

      AppliedResource move =
          namespace
              .apply(
                  """
                  apiVersion: tablewright.io/v1
                  kind: ShardMove
                  metadata: {name: server}
                  spec: {from: {keyspace: shop}, to: {keyspace: shop-v2}, storedPrograms: Move, databases: ["%s_*"]}
                  """
                      .formatted(related.sources().get(0).name()))
              .awaitReady();

      related.assertServedBy(related.targets());
      assertThatThrownBy(() -> move.edit("{databases: [other]}")).hasMessageContaining("is frozen");
      move.edit("{retain: 0s}");
      Eventually.holds(
          () ->
              assertThat(related.sources().get(2).tables())
                  .noneMatch(table -> table.contains("_old_")));
    }
  }

  @Test
  void staging() throws IOException {
    shop.execute(
        """
        CREATE TABLE customers (id INT PRIMARY KEY, email VARCHAR(40), phone VARCHAR(20));
        CREATE TABLE orders (id INT PRIMARY KEY, placed_at DATE);
        INSERT INTO customers VALUES (1, 'private', '555');
        INSERT INTO orders VALUES (1, '2023-12-31'), (2, '2024-01-01')
        """);
    namespace.keyspace("shop", shop);
    namespace.keyspace("staging", target);

    AppliedResource clone = apply("staging").awaitCondition("Verified");
    assertThatThrownBy(() -> clone.edit("{rows: {orders: {where: id > 0}}}"))
        .hasMessageContaining("is frozen");
    assertThatThrownBy(
            () ->
                namespace.apply(
                    "ShardMove",
                    "masked-move",
                    "{from: {keyspace: shop}, to: {keyspace: staging}, rows: {orders: {where: id >"
                        + " 0}}}"))
        .hasMessageContaining("rows needs mode Clone");
    shop.execute("INSERT INTO customers VALUES (2, 'private too', '556')");
    clone.edit("{cutover: {hold: false}}").awaitReady();

    assertThat(target.query("SELECT email FROM customers WHERE phone IS NULL ORDER BY id"))
        .containsExactly(List.of("user1@example.com"), List.of("user2@example.com"));
    assertThat(target.query("SELECT id FROM orders")).containsExactly(List.of("2"));
  }

  @Test
  void aMaskOfAnUnquotedNullStallsTheClone() throws IOException {
    namespace.keyspace("shop", shop);
    namespace.keyspace("staging", target);
    String manifest =
        Files.readString(Path.of("examples/moves/staging.yaml")).replace("\"NULL\"", "NULL");

    for (String verb : List.of("create", "apply")) {
      ApiServer.shared()
          .tool("kubectl", verb, "-n", namespace.name(), "-f", "-")
          .fed(manifest)
          .succeeds();
      Eventually.holds(
          () ->
              assertThat(
                      ApiServer.shared()
                          .client()
                          .resources(ShardMove.class)
                          .inNamespace(namespace.name())
                          .withName("staging")
                          .get()
                          .getStatus()
                          .message())
                  .contains("rows.customers.set.phone has no value"));
      ApiServer.shared()
          .tool("kubectl", "delete", "-n", namespace.name(), "shardmove/staging")
          .succeeds();
    }
  }

  @Test
  @Tag("slow")
  void cloneAndVerify() throws IOException {
    shop.execute("CREATE TABLE item (id INT PRIMARY KEY, v INT); INSERT INTO item VALUES (1, 1)");
    namespace.keyspace("shop", shop);
    namespace.keyspace("shop-v2", target);
    AppliedResource clone = apply("clone").awaitReady();
    assertThat(clone.text("/status/positions/0/file")).startsWith("binlog.");
    assertThatThrownBy(() -> clone.edit("{revert: true}")).hasMessageContaining("need mode Move");
    AppliedResource audit = apply("verify").awaitReady();
    shop.execute("UPDATE item SET v = 2");
    audit.edit("{attempt: 2}").awaitReason("CopiesDiffer");
    assertThat(audit.text("/status/comparison/rows/0/key")).isEqualTo("id=1");
    target.execute("UPDATE item SET v = 2");
    assertThat(
            audit.edit("{attempt: 3}").awaitReady().json().at("/status/comparison").isMissingNode())
        .isTrue();
  }
}
