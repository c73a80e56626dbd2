package io.tablewright.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.common.Json;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import io.tablewright.testing.Writer;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code tablewright run}, with no Kubernetes at all. */
class StandaloneIT {
  @AutoClose private final TestDatabase shop = MySqlServer.shared(Version.DEFAULT).createDatabase();

  @AutoClose
  private final Writer writer = Writer.on(shop, "orders").createTable().seed(6_000).start();

  @TempDir Path home;

  private String[] runArguments(String sql, String... more) {
    return InstalledCli.argumentsFor(
        shop,
        "run",
        Stream.concat(Stream.of("--name", "change", "--sql", sql), Stream.of(more))
            .toArray(String[]::new));
  }

  private Tool run(String sql, String... more) {
    return InstalledCli.tablewright(home, runArguments(sql, more))
        .with("TABLEWRIGHT_PASSWORD", MySqlServer.PASSWORD);
  }

  private JsonNode status() {
    return Json.read(
            InstalledCli.tablewright(home, "status", "--local", "change", "-o", "json").succeeds(),
            JsonNode.class)
        .path("status");
  }

  /** Runs the command on a pseudo-terminal, so that the test can type a password or Ctrl-C. */
  private Tool.Running onTerminal(String... arguments) {
    String command =
        Stream.concat(
                Stream.of(InstalledCli.BIN.resolve("tablewright").toString()), Stream.of(arguments))
            .map(word -> "'" + word + "'")
            .collect(joining(" "));
    return InstalledCli.withFastStartup(
            Tool.of(
                "script",
                "-qefc",
                "stty rows 24 cols 100; exec env --default-signal=INT " + command,
                "/dev/null"))
        .in(home)
        .with("HOME", home.toString())
        .with("TERM", "xterm")
        .start();
  }

  private static void type(Tool.Running terminal, String keys) throws IOException {
    terminal.process().getOutputStream().write(keys.getBytes(UTF_8));
    terminal.process().getOutputStream().flush();
  }

  @Test
  @Tag("slow")
  void namesASkippedTriggerAndRefusesOnlyNewDownSections() {
    String manifest =
        """
        apiVersion: tablewright.io/v1
        kind: SchemaMigration
        metadata: {name: m}
        spec:
          keyspace: shop
          schema: CREATE TABLE t (id INT KEY); CREATE TRIGGER stamp BEFORE INSERT ON t FOR EACH ROW DO 1
        """;
    String[] piped =
        Stream.concat(
                Stream.of(runArguments("")).takeWhile(word -> !word.equals("--name")),
                Stream.of("-f", "-"))
            .toArray(String[]::new);
    assertThat(
            InstalledCli.tablewright(home, piped)
                .with("TABLEWRIGHT_PASSWORD", MySqlServer.PASSWORD)
                .fed(manifest)
                .succeeds())
        .contains("CREATE TRIGGER stamp", "Completed");

    // Comments are not part of a digest, so running the text without its marker leaves the same
    // ledger row as an earlier release that ran down sections.
    String sql = "ALTER TABLE t ADD a INT;\n%s\nALTER TABLE t ADD b INT";
    String marked = sql.formatted("-- +goose Down");
    assertThat(run(marked).run().exits(1).err()).contains("-- +goose Down");
    run(sql.formatted("")).succeeds();
    assertThat(run(marked).succeeds()).contains("has run before");
  }

  @Test
  @Tag("slow")
  void keepsItsLogInTheStateFolderAndShowsItWithVerbose() throws IOException {
    // A run that cannot sign in leaves only a log, which is not work.
    run(TestNamespace.WIDEN).with("TABLEWRIGHT_PASSWORD", "mistyped").run().exits(3);
    assertThat(InstalledCli.tablewright(home, "status", "--local").run().exits(0).err())
        .contains("There is no work");

    Tool.Result quiet = run(TestNamespace.WIDEN, "--strategy", "Copy").run().exits(0);
    assertThat(quiet.err()).isEmpty();
    assertThat(quiet.out()).doesNotContain("resource=");
    Path log;
    try (Stream<Path> files = Files.walk(home)) {
      log =
          files
              .filter(file -> file.endsWith("resource.json"))
              .findFirst()
              .orElseThrow()
              .resolveSibling("run.log");
    }
    String ddl = "shard=\"%s\" table=.* DDL took \\d+ ms: RENAME TABLE".formatted(shop.endpoint());
    assertThat(Files.getPosixFilePermissions(log))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    assertThat(Files.readAllLines(log))
        .allMatch(line -> line.matches("\\S+Z \\w+ +resource=\".*\" shard=\".*\" table=\".*\" .*"));
    assertThat(Files.readString(log))
        .containsSubsequence("exit code 3", "Took over", "exit code 0")
        .containsPattern(ddl)
        .containsPattern("resource=\"SchemaMigration default/change\" shard=.* DDL took")
        .doesNotContain(" DEBUG ", MySqlServer.PASSWORD, "mistyped");

    Tool.Result verbose =
        run(TestNamespace.WIDEN, "--strategy", "Copy", "--revert", "--verbose")
            .with("TABLEWRIGHT_LOG_LEVEL", "debug")
            .run()
            .exits(0);
    assertThat(verbose.out()).contains("Reverted").doesNotContain("resource=");
    assertThat(verbose.err()).contains(" DEBUG ", "ms: RENAME TABLE");
    assertThat(Files.readAllLines(log)).containsAll(verbose.err().lines().toList());

    // On a terminal, each drawing of the progress ends by turning line wrapping back on. A log line
    // must erase the drawing first, and so never follows it directly.
    Files.writeString(home.resolve(".my.cnf"), "[client]\npassword=" + MySqlServer.PASSWORD);
    try (Tool.Running terminal =
        onTerminal(
            runArguments(TestNamespace.WIDEN, "--strategy", "Copy", "--revert", "--verbose"))) {
      assertThat(terminal.end().exits(0).out())
          .containsPattern("\\e\\[J\\d{4}-")
          .doesNotContainPattern("\\e\\[\\?7h\\d{4}-");
    }
  }

  @Test
  @Tag("slow")
  void isInterruptedResumedAndReleasedFromASecondTerminal() throws IOException {
    try (Tool.Running first =
        onTerminal(
            runArguments(
                TestNamespace.WIDEN, "--hold", "--set", "throttle.maxRowsPerSecond=100"))) {
      first.awaitOutput("Password for");
      type(first, MySqlServer.PASSWORD + "\n");
      first.awaitOutput("█░");
      assertThat(run(TestNamespace.WIDEN).run().exits(2).err()).contains("Another tablewright run");
      type(first, "\u0003");
      assertThat(first.end().exits(130).out())
          .contains("Stopped. Repeat the command")
          .doesNotContain(MySqlServer.PASSWORD);
    }
    assertThat(status().at("/progress/rowsCopied").asInt()).isBetween(100, 5_999);
    Eventually.holds(() -> assertThat(EndToEnd.operatorConnections(shop)).isZero());
    assertThat(run("ALTER TABLE orders ADD a INT").run().exits(2).err()).contains("--cancel");

    try (Tool.Running second = run(TestNamespace.WIDEN, "--hold").start()) {
      second.awaitOutput("AwaitingCutover");
      assertThat(EndToEnd.idType(shop)).isEqualTo("int");
      assertThat(
              InstalledCli.tablewright(home, "cutover", "--local", "change").run().exits(0).err())
          .isEmpty();
      assertThat(second.end().exits(0).out())
          .contains("Resuming where the work was left.", "Completed", "kept for --revert")
          .doesNotContain("\u001b", "verified again");
    }
    assertThat(EndToEnd.idType(shop)).isEqualTo("bigint");
    List<String> tables = shop.tables();
    assertThat(run(TestNamespace.WIDEN).succeeds()).contains("Completed").doesNotContain("Copying");
    assertThat(shop.tables()).isEqualTo(tables);

    assertThat(run(TestNamespace.WIDEN, "--revert", "--set", "retain=1h").succeeds())
        .contains("Reverted");
    assertThat(EndToEnd.idType(shop)).isEqualTo("int");
    assertThat(Tool.of("grep", "-r", MySqlServer.PASSWORD, home.toString()).run().code())
        .as("no password is stored")
        .isOne();
    writer.assertMatches(shop);
    assertThat(writer.errors()).isEmpty();
  }

  @Test
  @Tag("slow")
  void aKilledRunCanBeCancelledAndNothingIsDroppedUnasked() {
    try (Tool.Running killed = run(TestNamespace.WIDEN, "--hold").start()) {
      killed.awaitOutput("AwaitingCutover");
    }
    assertThat(run(TestNamespace.WIDEN, "--cancel").succeeds()).contains("Cancelled");
    assertThat(shop.tables()).containsExactly("orders");

    assertThat(run("ALTER TABLE orders DROP note").run().exits(4).out())
        .contains("dropped columns: note", "--allow-unsafe");
    assertThat(run("ALTER TABLE orders ADD UNIQUE (customer_id)").run().exits(1).out())
        .contains("DuplicateKey");
    assertThat(run(TestNamespace.WIDEN).with("TABLEWRIGHT_PASSWORD", "wrong").run().exits(3).err())
        .contains("Access denied")
        .doesNotContain("Secret")
        .hasLineCount(1);
    assertThat(shop.tables()).containsExactly("orders");
    writer.assertMatches(shop);
  }

  @Test
  @Tag("slow")
  void sqlFilesRunOnceEachUnderWhateverAddress() throws IOException {
    Path files = Files.createDirectory(home.resolve("migrations"));
    Files.writeString(files.resolve("1 Index.sql"), "ALTER TABLE orders ADD KEY (revision)");
    Files.writeString(files.resolve("2.SQL"), "ALTER TABLE orders ADD KEY (revision)");
    Function<String, Tool> run =
        host ->
            InstalledCli.tablewright(
                    home,
                    "run",
                    "-f",
                    "migrations",
                    "-h",
                    host,
                    "-P",
                    String.valueOf(shop.server().port()),
                    "-u",
                    shop.name(),
                    "-D",
                    shop.name())
                .with("MYSQL_PWD", MySqlServer.PASSWORD);
    assertThat(run.apply(MySqlServer.HOST).succeeds())
        .contains("schemamigration/1-index-")
        .doesNotContain("has run before");
    assertThat(run.apply("localhost").succeeds()).contains("has run before");
    assertThat(shop.query("SHOW INDEX FROM orders WHERE Column_name = 'revision'")).hasSize(2);
    Files.copy(Path.of("examples/1-keyspace.yaml"), files.resolve("keyspace.yaml"));
    assertThat(run.apply(MySqlServer.HOST).run().exits(2).err())
        .contains("No manifest uses migrations/1 Index.sql");
    assertThat(InstalledCli.tablewright(home, "run", "-phunter2").run().exits(2).err())
        .contains("-p alone")
        .doesNotContain("unter2");
    writer.assertMatches(shop);
  }

  @Test
  @Tag("slow")
  void aPlanRemovesWhatAKilledOneHasLeft() {
    try (Relay relay = new Relay(shop.server().port())) {
      String[] plan = {
        "plan",
        "-h",
        MySqlServer.HOST,
        "-P",
        String.valueOf(relay.port()),
        "-u",
        shop.name(),
        "-D",
        shop.name(),
        "--ssl-mode=disabled",
        "--sql",
        TestNamespace.WIDEN
      };
      Relay.Trap trap = relay.trap("MODIFY id");
      try (Tool.Running killed =
          InstalledCli.tablewright(home, plan).with("MYSQL_PWD", MySqlServer.PASSWORD).start()) {
        trap.awaitSprung();
        assertThat(killed.process().isAlive()).isTrue();
      }
      relay.cut();
      relay.restore();
      Eventually.holds(() -> assertThat(EndToEnd.operatorConnections(shop)).isZero());
      assertThat(shop.tables()).hasSizeGreaterThan(4);
      assertThat(
              InstalledCli.tablewright(home, plan)
                  .with("MYSQL_PWD", MySqlServer.PASSWORD)
                  .succeeds())
          .contains("Copies 1 table");
      assertThat(shop.tables()).containsExactly("orders");
    }
  }

  @Test
  void runsManifestsInTheirOrderAndSignsInByAnOptionFile() throws IOException {
    Files.writeString(
        home.resolve(".my.cnf"),
        "[client]\nhost=127.0.0.1\nport=%d\nuser=%s\npassword=\"%s\"\n"
            .formatted(shop.server().port(), shop.name(), MySqlServer.PASSWORD));
    String head = "---\napiVersion: tablewright.io/v1\nkind: SchemaMigration\n";
    Files.writeString(
        home.resolve("work.yaml"),
        head
            + "metadata: {name: second}\n"
            + "spec: {keyspace: shop, retain: 0s, dependsOn: [first], sql: ALTER TABLE orders"
            + " MODIFY größe BIGINT}\n"
            + head
            + "metadata: {name: first}\n"
            + "spec: {keyspace: shop, sql: ALTER TABLE orders ADD größe INT}\n",
        StandardCharsets.UTF_16);
    assertThat(InstalledCli.tablewright(home, "run", "-f", ".", "-D", shop.name()).succeeds())
        .containsSubsequence("first: Completed", "second: Completed");
    assertThat(shop.query("SHOW COLUMNS FROM orders LIKE 'größe'").get(0).get(1))
        .isEqualTo("bigint");
    assertThat(shop.tables()).noneMatch(name -> name.contains("_old_"));

    writer.stop();
    try (TestDatabase copy = shop.server().createDatabase()) {
      String keyspace =
          """
          ---
          {apiVersion: v1, kind: Secret, metadata: {name: %1$s, labels: {tablewright.io/credentials: "true"}}, stringData: {username: %1$s, password: %2$s}}
          ---
          {apiVersion: tablewright.io/v1, kind: Keyspace, metadata: {name: %1$s}, spec: {credentials: {secretName: %1$s}, shards: [{host: 127.0.0.1, port: %3$d, database: %1$s}]}}
          """;
      InstalledCli.tablewright(home, "run", "-f", "-")
          .fed(
              Stream.of(shop, copy)
                      .map(
                          each ->
                              keyspace.formatted(
                                  each.name(), MySqlServer.PASSWORD, each.server().port()))
                      .collect(joining())
                  + "---\n{apiVersion: tablewright.io/v1, kind: ShardMove, metadata: {name: clone}, spec: {mode: Clone, from: {keyspace: %s}, to: {keyspace: %s}}}"
                      .formatted(shop.name(), copy.name()))
          .succeeds();
      writer.assertMatches(copy);
    }
  }
}
