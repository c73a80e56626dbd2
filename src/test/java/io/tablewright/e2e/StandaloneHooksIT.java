package io.tablewright.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import io.tablewright.testing.Writer;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The hooks of {@code tablewright run}, as the application's HTTP server receives them. */
class StandaloneHooksIT {
  @AutoClose private final TestDatabase shop = MySqlServer.shared(Version.DEFAULT).createDatabase();

  @AutoClose
  private final Writer writer = Writer.on(shop, "orders").createTable().seed(200).start();

  @AutoClose private final HookReceiver receiver = new HookReceiver();
  @TempDir Path home;

  private Tool run(String sql, String... more) {
    return InstalledCli.onDatabase(
            home,
            shop,
            "run",
            Stream.concat(Stream.of("--name", "change", "--sql", sql), Stream.of(more))
                .toArray(String[]::new))
        .with("TABLEWRIGHT_HOOK_KEY", HookReceiver.KEY);
  }

  private Tool widen(String... more) {
    return run(
        TestNamespace.WIDEN,
        Stream.concat(
                Stream.of(
                    "--before-fence",
                    receiver.url("/before"),
                    "--after-switch",
                    receiver.url("/switched"),
                    "--after-abort",
                    receiver.url("/aborted"),
                    "--status-hook",
                    receiver.url("/status")),
                Stream.of(more))
            .toArray(String[]::new));
  }

  private void killDuring(String path) {
    receiver.answers.put(path, HookReceiver.NO_RESPONSE);
    try (Tool.Running _killed = widen("--set", "hooks.timeout=5m").start()) {
      Eventually.holds(() -> assertThat(receiver.calls(path)).isNotEmpty());
    }
    receiver.answers.remove(path);
  }

  @Test
  void everyAttemptGetsItsOutcomeAfterACrash() {
    List<String> seen = new CopyOnWriteArrayList<>();
    receiver.onCall =
        call -> {
          if (!call.path().equals("/status")) {
            seen.add(call.path() + " " + EndToEnd.idType(shop));
          }
        };

    killDuring("/before");
    killDuring("/switched");
    widen().succeeds();

    assertThat(seen)
        .startsWith("/before int", "/aborted int")
        .endsWith("/before int", "/switched bigint", "/switched bigint");
    List<String> attempts = receiver.attempts("/before");
    assertThat(receiver.attempts("/aborted")).isEqualTo(attempts.subList(0, attempts.size() - 1));
    assertThat(receiver.attempts("/switched")).containsOnly(attempts.get(attempts.size() - 1));
    assertThat(receiver.calls("/switched").get(0).body().toString())
        .contains("\"kind\":\"SchemaMigration\"", "\"name\":\"change\"", "\"revert\":false");
    assertThat(receiver.states())
        .containsSubsequence("Copying", "Verifying", "AwaitingCutover", "CuttingOver")
        .endsWith("Completed");
    writer.assertMatches(shop);
  }

  @Test
  @Tag("slow")
  void aCancelEndsTheAttemptAndARevertCallsTheHooksToo() {
    killDuring("/before");
    assertThat(widen("--cancel").succeeds()).contains("Cancelled");
    assertThat(receiver.attempts("/aborted")).isEqualTo(receiver.attempts("/before"));
    assertThat(shop.tables()).containsExactly("orders");

    widen().succeeds();
    widen().succeeds();
    widen("--revert").succeeds();

    assertThat(receiver.calls("/switched"))
        .map(call -> call.body().path("revert").asBoolean())
        .containsExactly(false, true);
    assertThat(receiver.states())
        .containsSubsequence("Cancelled", "Completed", "Reverting", "Reverted");
    assertThat(EndToEnd.idType(shop)).isEqualTo("int");
    writer.assertMatches(shop);
  }

  @Test
  @Tag("slow")
  void aRefusalPostponesEvenAChangeInPlace() {
    receiver.answers.put("/before", 503);
    for (String strategy : List.of("Auto", "Direct")) {
      int aborted = receiver.calls("/aborted").size();
      try (Tool.Running running =
          run(
                  "ALTER TABLE orders ADD by" + strategy + " INT",
                  "--strategy",
                  strategy,
                  "--before-fence",
                  receiver.url("/before"),
                  "--after-abort",
                  receiver.url("/aborted"))
              .start()) {
        Eventually.holds(() -> assertThat(receiver.calls("/aborted")).hasSizeGreaterThan(aborted));
        assertThat(shop.query("SHOW COLUMNS FROM orders LIKE 'by" + strategy + "'")).isEmpty();
        receiver.answers.remove("/before");
        running.end().exits(0);
      }
      assertThat(shop.query("SHOW COLUMNS FROM orders LIKE 'by" + strategy + "'")).hasSize(1);
      receiver.answers.put("/before", 503);
    }
  }

  @Test
  @Tag("slow")
  void theStatusHookNamesAProblemWithoutItsRowsAndHoldsNothingUp() {
    shop.execute(
        "CREATE TABLE login (mail VARCHAR(30) PRIMARY KEY, v INT); INSERT INTO login VALUES"
            + " ('a@shop.test', 1), ('b@shop.test', 1)");
    assertThat(
            run("ALTER TABLE login ADD UNIQUE (v)", "--status-hook", receiver.url("/status"))
                .run()
                .exits(1)
                .out())
        .contains("@shop.test");
    assertThat(receiver.states()).endsWith("Failed DuplicateKey");
    assertThat(receiver.calls("/status").toString())
        .doesNotContain("shop.test", MySqlServer.PASSWORD);

    receiver.answers.put("/silent", HookReceiver.NO_RESPONSE);
    assertThat(run(TestNamespace.WIDEN, "--status-hook", receiver.url("/silent")).succeeds())
        .contains("Completed");
    assertThat(receiver.calls("/silent"))
        .as("the work ended before the calls got there")
        .isNotEmpty()
        .noneMatch(call -> call.body().path("phase").asText().equals("Completed"));
    writer.assertMatches(shop);
  }

  @Test
  @Tag("slow")
  void aCutoverHookWithoutAKeyOrAUsableUrlChangesNothing() {
    assertThat(widen().with("TABLEWRIGHT_HOOK_KEY", "short").run())
        .matches(result -> result.code() != 0)
        .extracting(Tool.Result::err)
        .asString()
        .contains("TABLEWRIGHT_HOOK_KEY");
    assertThat(run(TestNamespace.WIDEN, "--after-switch", "token-in-path").run())
        .matches(result -> result.code() != 0)
        .extracting(Tool.Result::err)
        .asString()
        .contains("must start with http")
        .doesNotContain("token-in-path");
    assertThat(shop.tables()).containsExactly("orders");
  }

  @Test
  @Tag("slow")
  void aMoveWhoseRoutingHasOnlyHooksRunsWithTheSecretOfItsFiles() {
    try (TestDatabase target = shop.server().createDatabase()) {
      writer.stop();
      String keyspaces =
          Stream.of(shop, target)
              .map(
                  each ->
                      """
                      ---
                      {apiVersion: v1, kind: Secret, metadata: {name: %1$s, labels: {tablewright.io/credentials: "true"}}, stringData: {username: %1$s, password: %2$s, signingKey: %4$s}}
                      ---
                      {apiVersion: tablewright.io/v1, kind: Keyspace, metadata: {name: %1$s}, spec: {credentials: {secretName: %1$s}, shards: [{host: 127.0.0.1, port: %3$d, database: %1$s}]}}
                      """
                          .formatted(
                              each.name(),
                              MySqlServer.PASSWORD,
                              each.server().port(),
                              HookReceiver.KEY))
              .collect(joining());
      String move =
          """
          ---
          apiVersion: tablewright.io/v1
          kind: ShardMove
          metadata: {name: move}
          spec:
            from: {keyspace: %1$s}
            to: {keyspace: %2$s}
            routing: {hooks: {secretName: %1$s, afterSwitch: '%3$s/switched'}}
            statusHook: {secretName: %1$s, url: '%3$s/status'}
          """
              .formatted(shop.name(), target.name(), receiver.url(""));

      InstalledCli.tablewright(home, "run", "-f", "-").fed(keyspaces + move).succeeds();
      writer.assertMatches(target);
      InstalledCli.tablewright(home, "run", "-f", "-", "--revert").fed(keyspaces + move).succeeds();

      writer.assertMatches(shop);
      assertThat(receiver.calls("/switched"))
          .map(call -> call.body().path("to").asText() + " " + call.body().path("revert"))
          .containsExactly(target.name() + " false", shop.name() + " true");
      assertThat(receiver.calls("/switched").get(0).body().fieldNames())
          .toIterable()
          .containsExactly(
              "attempt", "event", "from", "name", "namespace", "revert", "tenant", "to", "version");
      assertThat(receiver.states())
          .containsSubsequence("Copying", "Completed", "Reverting", "Reverted");
    }
  }
}
