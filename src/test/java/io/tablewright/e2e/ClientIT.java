package io.tablewright.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The demo's application follows real moves with the client's jar. Any error would end it. */
class ClientIT extends EndToEnd {
  @TempDir Path folder;

  @Test
  void theApplicationSeesNoErrorThroughATenantsMoveASplitAndTheirReverts() throws IOException {
    TestDatabase shop = namespace.database();
    TestDatabase big = namespace.remoteDatabase();
    List<TestDatabase> halves = List.of(namespace.database(), namespace.remoteDatabase());
    shop.execute(
        "SET @orders = 2000;\n" + Files.readString(Path.of("dev/lib/demo-shop.sql")).strip());
    shop.execute("DROP TABLE countries, customers");
    namespace.keyspace(shop.name(), shop);
    namespace.keyspace("big", big);
    namespace.keyspace("halves", "{column: customer_id}", List.of("-80", "80-"), halves);
    String tenant =
        IntStream.rangeClosed(1, 200)
            .mapToObj(String::valueOf)
            .collect(joining(", ", "tenant: {column: customer_id, values: [", "]}, "));

    try (Tool.Running application = start(shop)) {
      application.awaitOutput("Writing.");
      AppliedResource tenantsMove = move("tenant", shop, "big", tenant).awaitReady();
      awaitAnInsertOn(big);
      tenantsMove.edit("{revert: true}").awaitPhase("Reverted");
      AppliedResource split = move("split", shop, "halves", "").awaitReady();
      halves.forEach(ClientIT::awaitAnInsertOn);
      split.edit("{revert: true}").awaitPhase("Reverted");
      awaitAnInsertOn(shop);
      Files.createFile(folder.resolve("stop"));

      assertThat(application.end().exits(0).out()).contains(" 0 are missing and 0 wrong");
    }
  }

  private Tool.Running start(TestDatabase shop) {
    return ApiServer.shared()
        .tool(
            Path.of(System.getProperty("java.home"), "bin/java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-cp",
            "target/quarkus-app/lib/main/*:target/quarkus-app/lib/boot/*:client/target/tablewright-client.jar",
            "dev/lib/OrderWriter.java",
            MySqlServer.HOST,
            String.valueOf(shop.server().port()),
            shop.name(),
            namespace.name() + "/routes",
            "20",
            folder.resolve("stop").toString())
        .with("WRITER_PASSWORD", MySqlServer.PASSWORD)
        .start();
  }

  private AppliedResource move(String name, TestDatabase from, String to, String selection) {
    return namespace.apply(
        "ShardMove",
        name,
        "{from: {keyspace: %s}, to: {keyspace: %s}, %srouting: {configMapName: routes}}"
            .formatted(from.name(), to, selection));
  }

  private static void awaitAnInsertOn(TestDatabase database) {
    long last = Long.parseLong(database.value("SELECT MAX(id) FROM orders"));
    Eventually.holds(
        () -> assertThat(database.query("SELECT id FROM orders WHERE id > " + last)).isNotEmpty());
  }
}
