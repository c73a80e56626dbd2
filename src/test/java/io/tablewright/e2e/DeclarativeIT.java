package io.tablewright.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.TextNode;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A SchemaMigration that declares the desired schema, inline or in a ConfigMap. */
class DeclarativeIT extends EndToEnd {
  private static final String ORDERS = "create table orders (" + Writer.COLUMNS + ");";

  private final TestDatabase shop = namespace.database();

  private AppliedResource files(Map<String, String> data) {
    return namespace.apply(
        "apiVersion: v1\nkind: ConfigMap\nmetadata: {name: schema}\ndata: %s"
            .formatted(new ObjectMapper().valueToTree(data)));
  }

  private static String schema(String text) {
    return "schema: " + TextNode.valueOf(text);
  }

  private List<String> columns(String table) {
    return shop.query("SHOW COLUMNS FROM " + table).stream().map(row -> row.get(0)).toList();
  }

  @Test
  void followsItsConfigMapAlsoInMidRunAndReportsDrift() {
    Writer writer = namespace.writer(shop, 500);
    shop.execute("CREATE TABLE undeclared (id INT PRIMARY KEY)");
    namespace.keyspace("shop", shop);
    AppliedResource migration =
        namespace.apply(
            "SchemaMigration",
            "schema",
            "{keyspace: shop, schemaFrom: {configMapName: schema}, cutover: {hold: true}}");
    assertThat(migration.awaitReason("SchemaNotFound")).contains("ConfigMap schema");
    AppliedResource files = files(Map.of("orders.sql", ORDERS));
    assertThat(migration.awaitReady().json().at("/status/plan/steps")).isEmpty();

    files.patch(
        "data: {orders.sql: '%s'}".formatted(ORDERS.replace("revision INT", "revision BIGINT")));
    migration.awaitPhase("AwaitingCutover");
    files.patch(
        "data: {orders.sql: '%s', tags.sql: 'CREATE TABLE tags (id INT PRIMARY KEY)'}"
            .formatted(ORDERS.replaceFirst("id INT", "id BIGINT")));
    Eventually.holds(() -> assertThat(migration.json().at("/status/plan/steps")).hasSize(2));
    migration.edit(TestNamespace.RELEASE).awaitReady();
    assertThat(idType(shop)).isEqualTo("bigint");
    assertThat(shop.query("SHOW COLUMNS FROM orders").get(2).get(1)).isEqualTo("int");
    assertThat(shop.tables())
        .contains("tags", "undeclared")
        .noneMatch(name -> name.contains("_new_"));

    shop.execute("ALTER TABLE tags ADD stray INT");
    migration.awaitCondition("Drifted");
    assertThat(migration.json().at("/status/conditions").toString()).contains("it has `stray` int");
    migration.edit("{attempt: 2, allowUnsafe: true}");
    Eventually.holds(() -> assertThat(columns("tags")).containsExactly("id"));
    assertThat(migration.awaitReady().conditions()).doesNotContain("Drifted");
    writer.assertMatches(shop);
  }

  @Test
  void warnsOfASkippedTriggerAndIsReady() {
    namespace.keyspace("shop", shop);
    String text =
        "CREATE TABLE t (id INT PRIMARY KEY); CREATE TRIGGER stamp BEFORE INSERT ON t FOR EACH ROW"
            + " DO 1";
    AppliedResource migration =
        namespace.apply(
            "SchemaMigration", "schema", "{keyspace: shop, %s}".formatted(schema(text)));
    assertThat(migration.awaitReady().text("/status/plan/notes/0"))
        .contains("CREATE TRIGGER stamp");
    assertThat(migration.awaitEvent("StatementsSkipped")).contains("CREATE TRIGGER stamp");
    assertThat(migration.events())
        .filteredOn(event -> event.getType().equals("Warning"))
        .extracting("reason")
        .containsExactly("StatementsSkipped");
  }

  @Test
  void renamesOnlyByAHintPrunesOnlyWhenAskedAndReturnsToAnEarlierText() {
    shop.execute(
        "CREATE TABLE t (id INT PRIMARY KEY, note TEXT); INSERT INTO t VALUES (1, 'kept'); CREATE"
            + " TABLE spare (id BIGINT PRIMARY KEY)");
    namespace.keyspace("shop", shop);
    String renamed = "CREATE TABLE t (id INT PRIMARY KEY, remark TEXT)";
    AppliedResource migration =
        namespace.apply(
            "SchemaMigration", "schema", "{keyspace: shop, %s}".formatted(schema(renamed)));
    String hint = "renames: [{table: t, from: note, to: remark}]";
    assertThat(migration.awaitReason("UnsafeChange")).contains(hint);

    migration.edit("{" + hint + "}").awaitReady();
    assertThat(shop.value("SELECT remark FROM t")).isEqualTo("kept");
    for (String table : List.of("u", "v", "u")) {
      migration
          .edit(
              "{allowUnsafe: true, prune: true, %s}"
                  .formatted(schema(renamed + "; CREATE TABLE " + table + " (id INT PRIMARY KEY)")))
          .awaitReady();
      assertThat(shop.tables())
          .filteredOn(name -> !name.startsWith("_tw_"))
          .containsExactly("t", table);
    }
  }

  @Test
  void bringsEachShardFromItsOwnState() {
    ShardLayout layout = ShardLayout.of(namespace, "xxhash", "-80", "80-");
    layout.databases().get(0).execute("CREATE TABLE t (id INT PRIMARY KEY)");
    layout.applyAs(namespace, "shop");

    AppliedResource migration =
        namespace
            .apply(
                "SchemaMigration",
                "schema",
                "{keyspace: shop, %s}"
                    .formatted(schema("CREATE TABLE t (id INT PRIMARY KEY, a INT)")))
            .awaitReady();

    assertThat(
            migration
                .json()
                .at("/status/plan/steps")
                .valueStream()
                .map(step -> step.path("method").asText() + step.path("shards")))
        .containsExactly("Instant[\"s0\"]", "Create[\"s1\"]");
    assertThat(layout.databases())
        .allMatch(shard -> shard.query("SHOW COLUMNS FROM t").size() == 2);
  }

  @Test
  @Tag("slow")
  void thePlanForAThousandTablesFitsIntoTheStatus() {
    namespace.keyspace("shop", shop);
    files(
        Map.of(
            "all.sql",
            IntStream.range(0, 1_000)
                .mapToObj(
                    n ->
                        "create table table_number_%d (id int auto_increment primary key, name varchar(50) not null, key (name));"
                            .formatted(n))
                .collect(joining("\n"))));
    AppliedResource migration =
        namespace.apply(
            "SchemaMigration",
            "schema",
            "{keyspace: shop, schemaFrom: {configMapName: schema}, approval: {required: true}}");

    migration.awaitReason("ApprovalRequired");

    JsonNode status = migration.json().path("status");
    assertThat(status.at("/plan/steps").size() + status.at("/plan/omittedSteps").asInt())
        .isEqualTo(1_000);
    assertThat(status.toString().getBytes(UTF_8).length).isLessThan(256 * 1024);
    assertThat(shop.tables()).isEmpty();
  }
}
