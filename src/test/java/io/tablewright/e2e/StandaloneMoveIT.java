package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.client.RouteKey;
import io.tablewright.client.RoutedKeyspace;
import io.tablewright.client.RoutingSource;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Moves by {@code tablewright run}, with their routing in a file. */
class StandaloneMoveIT {
  @AutoClose
  private final TestDatabase shop =
      MySqlServer.shared(Version.DEFAULT).createDatabase().withProgramGrants();

  @AutoClose private final TestDatabase target = shop.server().createDatabase().withProgramGrants();
  @TempDir Path home;

  private static String keyspace(String name, TestDatabase database) {
    return """
    ---
    {apiVersion: v1, kind: Secret, metadata: {name: %1$s, labels: {tablewright.io/credentials: "true"}}, stringData: {username: %2$s, password: %3$s}}
    ---
    {apiVersion: tablewright.io/v1, kind: Keyspace, metadata: {name: %1$s}, spec: {credentials: {secretName: %1$s}, shards: [{host: 127.0.0.1, port: %4$d, database: %2$s}]}}
    ---
    """
        .formatted(name, database.name(), MySqlServer.PASSWORD, database.server().port());
  }

  private Tool run(String move, String... options) {
    return InstalledCli.tablewright(
            home,
            Stream.concat(Stream.of("run", "-f", "-"), Stream.of(options)).toArray(String[]::new))
        .fed(keyspace("shop", shop) + keyspace("shop-v2", target) + move);
  }

  private static String databaseIn(Path file) {
    try (RoutedKeyspace routed = RoutedKeyspace.builder("shop", RoutingSource.file(file)).build()) {
      return routed.shardOf(RouteKey.ofTable("item")).database();
    }
  }

  @Test
  void theExampleOfANewServerRunsThereAndBack() throws IOException {
    shop.execute(
        "CREATE TABLE item (id INT PRIMARY KEY); CREATE EVENT tick ON SCHEDULE EVERY 1 DAY DO DO"
            + " 0");
    String move = Files.readString(Path.of("examples/moves/new-server.yaml"));
    Path file = home.resolve("routing.json");
    assertThat(run(move).run().exits(2).err()).contains("--routing-file");

    run(move, "--routing-file", file.toString()).succeeds();

    assertThat(databaseIn(file)).isEqualTo(target.name());
    assertThat(target.query("SHOW EVENTS").toString()).contains("tick", "ENABLED");
    String withoutRouting = move.substring(0, move.indexOf("  routing:"));
    assertThat(run(withoutRouting, "--revert").run().exits(2).err())
        .contains("has run with a routing file");

    assertThat(run(move, "--routing-file", file + ".other", "--revert").run().exits(2).err())
        .contains(file.toString());

    run(move, "--routing-file", file.toString(), "--revert").succeeds();

    assertThat(databaseIn(file)).isEqualTo(shop.name());
    assertThat(target.query("SHOW EVENTS").toString()).contains("DISABLED");
  }

  @Test
  @Tag("slow")
  void aTenantsFenceIsListedAndRemoved() {
    shop.execute("CREATE TABLE item (id INT PRIMARY KEY); INSERT INTO item VALUES (7), (8)");
    run("""
    apiVersion: tablewright.io/v1
    kind: ShardMove
    metadata: {name: seven}
    spec: {from: {keyspace: shop}, to: {keyspace: shop-v2}, retain: 0s, tenant: {column: id, values: [7], purge: true}}
    """)
        .succeeds();

    assertThat(fences().succeeds()).contains("tenant 7 has moved to shop-v2");
    assertThat(fences("--remove", "8").run().exits(1).err()).contains("no fence for tenant 8");
    assertThat(fences("--remove", "7").succeeds()).contains("from 1 tables");
    assertThat(shop.query("SHOW TRIGGERS")).isEmpty();
  }

  @Test
  @Tag("slow")
  void aPurgeIsAnnouncedForTheTenantsRowsAndNotForTheirTables() {
    shop.execute("CREATE TABLE item (id INT PRIMARY KEY); INSERT INTO item VALUES (7), (8)");
    Tool move =
        run(
            """
            apiVersion: tablewright.io/v1
            kind: ShardMove
            metadata: {name: seven}
            spec: {from: {keyspace: shop}, to: {keyspace: shop-v2}, tenant: {column: id, values: [7], purge: true}}
            """);

    assertThat(move.succeeds())
        .contains("The moved tenant's old rows in item are kept for --revert")
        .doesNotContain("drops it");
  }

  private Tool fences(String... options) {
    return InstalledCli.onDatabase(home, shop, "fences", options);
  }
}
