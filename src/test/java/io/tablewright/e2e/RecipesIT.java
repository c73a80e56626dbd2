package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.TestDatabase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The manifests in examples/data leave what their plain statements leave on a twin. */
class RecipesIT extends EndToEnd {
  private static final String NUMBERS =
      "SET cte_max_recursion_depth = 12000; CREATE TEMPORARY TABLE numbers WITH RECURSIVE s (i) AS"
          + " (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 12000) SELECT i FROM s;";

  private final TestDatabase shop = namespace.database().withProgramGrants();
  private final TestDatabase twin = namespace.database();

  private void createTables(String script) {
    shop.execute(NUMBERS + script);
    twin.execute(NUMBERS + script);
    namespace.keyspace("shop", shop);
  }

  private AppliedResource runOnBoth(String example) throws IOException {
    AppliedResource work =
        namespace.apply(Files.readString(Path.of("examples/data", example + ".yaml"))).awaitReady();
    twin.execute(work.text("/spec/sql"));
    return work;
  }

  private void assertEqualsTwin(String... tables) {
    for (String table : tables) {
      for (String query : List.of("SHOW CREATE TABLE %s", "SELECT * FROM %s ORDER BY id")) {
        assertThat(shop.query(query.formatted(table)))
            .isEqualTo(twin.query(query.formatted(table)));
      }
    }
  }

  @Test
  void addARequiredColumnAndPurgeOldRows() throws IOException {
    createTables(
        """
        CREATE TABLE person (id INT PRIMARY KEY, first VARCHAR(20), last VARCHAR(20));
        INSERT INTO person SELECT i, NULLIF(i MOD 3, 0), i FROM numbers WHERE i <= 500;
        CREATE TABLE visits (id INT PRIMARY KEY, day DATE NOT NULL) STATS_AUTO_RECALC = 0 STATS_SAMPLE_PAGES = 1000;
        INSERT INTO visits SELECT i, '1994-01-01' + INTERVAL i DAY FROM numbers;
        ANALYZE TABLE visits
        """);

    for (String example : List.of("required-column", "purge")) {
      assertThat(runOnBoth(example).json().at("/status/plan/steps").findValuesAsText("method"))
          .containsExactly("Copy");
    }
    assertEqualsTwin("person", "visits");
  }

  @Test
  @Tag("slow")
  void convertADatabaseToUtf8mb4() throws IOException {
    createTables(
        """
        ALTER DATABASE CHARACTER SET latin1;
        CREATE TABLE countries (code VARCHAR(3) PRIMARY KEY, id INT);
        CREATE TABLE cities (id INT PRIMARY KEY, country VARCHAR(3), name VARCHAR(40), CONSTRAINT city_country FOREIGN KEY (country) REFERENCES countries (code));
        INSERT INTO countries VALUES ('Ö', 1), ('E', 2);
        INSERT INTO cities VALUES (1, 'Ö', 'Wien'), (2, 'E', X'436F7275C3B161')
        """);

    runOnBoth("utf8mb4");

    assertEqualsTwin("countries", "cities");
    assertThat(shop.query("SELECT name, @@character_set_database FROM cities WHERE id = 2"))
        .containsExactly(List.of("Coruña", "utf8mb4"));
  }

  @Test
  void widenAKey() throws IOException {
    createTables(
        """
        CREATE TABLE customers (id INT AUTO_INCREMENT PRIMARY KEY);
        CREATE TABLE orders (id INT PRIMARY KEY, customer_id INT NOT NULL,
          CONSTRAINT order_customer FOREIGN KEY (customer_id) REFERENCES customers (id) ON DELETE CASCADE);
        INSERT INTO customers SELECT i FROM numbers WHERE i <= 50;
        INSERT INTO orders SELECT i, 1 + i MOD 50 FROM numbers WHERE i <= 500
        """);

    AppliedResource work = runOnBoth("widen-key");

    assertThat(work.json().at("/status/plan/steps").findValuesAsText("group"))
        .containsExactly("1", "1");
    assertEqualsTwin("customers", "orders");
  }

  @Test
  @Tag("slow")
  void partitionAndDropTheOldestPartition() throws IOException {
    createTables(
        "CREATE TABLE events (id INT PRIMARY KEY, day DATE NOT NULL); INSERT INTO events SELECT i,"
            + " '2024-01-01' + INTERVAL i DAY FROM numbers WHERE i <= 900");

    runOnBoth("partition");
    assertEqualsTwin("events");

    assertThat(runOnBoth("drop-partition").text("/status/plan/steps/0/method"))
        .isEqualTo("Metadata");
    assertEqualsTwin("events");
  }

  @Test
  @Tag("slow")
  void addAUniqueKeyOverDuplicates() throws IOException {
    createTables(
        "CREATE TABLE subscribers (id INT PRIMARY KEY, email VARCHAR(40)); INSERT INTO subscribers"
            + " SELECT i, NULLIF(i MOD 500, 0) FROM numbers");
    assertThat(
            namespace
                .apply(
                    "SchemaMigration",
                    "too-early",
                    "{keyspace: shop, sql: ALTER TABLE subscribers ADD UNIQUE (email)}")
                .awaitReason("DuplicateKey"))
        .contains("HAVING COUNT(*) > 1");

    runOnBoth("unique-key");

    assertEqualsTwin("subscribers", "removed_subscribers");
    assertThat(shop.value("SELECT COUNT(email) FROM subscribers")).isEqualTo("499");
  }

  @Test
  @Tag("slow")
  void shardAChildTableByItsParentsColumn() throws IOException {
    createTables(
        """
        CREATE TABLE orders (id INT PRIMARY KEY, customer_id BIGINT NOT NULL);
        CREATE TABLE order_lines (id INT PRIMARY KEY, order_id INT NOT NULL);
        INSERT INTO orders SELECT i, i MOD 40 FROM numbers WHERE i <= 300;
        INSERT INTO order_lines SELECT i, 1 + i MOD 300 FROM numbers;
        ALTER TABLE order_lines ADD customer_id BIGINT;
        INSERT INTO order_lines VALUES (20000, 7, 7)
        """);

    runOnBoth("backfill");
    assertEqualsTwin("order_lines");

    ShardLayout shards =
        new ShardLayout(
            "xxhash",
            List.of("-80", "80-"),
            List.of(namespace.database(), namespace.remoteDatabase()));
    shards.applyAs(namespace, "shop-v2");
    namespace
        .apply("ShardMove", "split", "{from: {keyspace: shop}, to: {keyspace: shop-v2}}")
        .awaitReady();

    assertThat(
            shards.databases().stream()
                .map(
                    shard ->
                        Integer.parseInt(
                            shard.value(
                                "SELECT COUNT(*) FROM order_lines l JOIN orders o ON o.id ="
                                    + " l.order_id"))))
        .allMatch(lines -> lines > 0)
        .satisfies(counts -> assertThat(counts.get(0) + counts.get(1)).isEqualTo(12_001));
  }
}
