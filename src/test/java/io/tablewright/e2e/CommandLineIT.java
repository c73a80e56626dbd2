package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.common.Json;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import io.tablewright.testing.Writer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands that work with a cluster, run as a plugin of kubectl. */
class CommandLineIT extends EndToEnd {
  private final TestDatabase shop = namespace.database();
  private final Writer writer = namespace.writer(shop, 500);
  private final AppliedResource keyspace = namespace.keyspace("shop", shop);
  @TempDir Path folder;

  private Tool cli(String... arguments) {
    return ApiServer.shared()
        .tool(
            "kubectl",
            Stream.of(
                    Stream.of("tablewright"),
                    Stream.of(arguments),
                    Stream.of("-n", namespace.name()))
                .flatMap(words -> words)
                .toArray(String[]::new))
        .with("PATH", InstalledCli.BIN + ":" + System.getenv("PATH"));
  }

  @Test
  void takesAMigrationFromItsPlanToItsRevert() {
    ApiServer.shared()
        .tool(
            "kubectl",
            "apply",
            "--server-side",
            "--field-manager=kustomize-controller",
            "-n",
            namespace.name(),
            "-f",
            "-")
        .fed(
            """
            apiVersion: tablewright.io/v1
            kind: SchemaMigration
            metadata: {name: widen}
            spec: {keyspace: shop, sql: "%s", approval: {required: true}, cutover: {hold: true}}
            """
                .formatted(TestNamespace.WIDEN))
        .succeeds();
    namespace.closeLater(
        () ->
            ApiServer.shared()
                .tool("kubectl", "delete", "smig", "widen", "--wait=false", "-n", namespace.name())
                .succeeds());
    AppliedResource work =
        new AppliedResource(
            namespace.name(),
            "apiVersion: tablewright.io/v1\nkind: SchemaMigration\nmetadata: {name: widen}");
    work.awaitReason("ApprovalRequired");
    Tool.Running waiting = namespace.closeLater(cli("wait", "smig/widen").start());
    Tool.Running watching = namespace.closeLater(cli("status", "--watch").start());
    watching.awaitOutput("schemamigration/widen: Pending (ApprovalRequired).");

    assertThat(cli("approve", "widen").run().exits(4).out())
        .contains("orders, by Copy", "MODIFY id BIGINT");
    assertThat(work.text("/spec/approval/plan")).isEmpty();
    assertThat(cli("approve", "widen", "--yes").run().exits(0).err()).isEmpty();
    work.awaitPhase("AwaitingCutover");
    cli("suspend", "widen").succeeds();
    work.awaitReason("Suspended");
    assertThat(cli("status", "-A").succeeds())
        .startsWith("NAMESPACE")
        .containsPattern(
            namespace.name() + " +schemamigration/widen +AwaitingCutover +100% +Suspended");
    cli("resume", "widen").succeeds();
    assertThat(waiting.process().isAlive()).isTrue();
    assertThat(cli("cutover", "widen").run().exits(0).err())
        .isEqualTo(
            "warning: kustomize-controller owns spec.cutover.hold, and may set it back. Make the"
                + " same edit in git.\n");
    assertThat(waiting.end().exits(0).out())
        .endsWith("schemamigration/widen: Completed (100%). The cutover is complete.\n")
        .doesNotContain("\u001b");
    watching.awaitOutput("Completed");
    assertThat(idType(shop)).isEqualTo("bigint");

    assertThat(cli("cancel", "widen").run().exits(2).err()).contains("Completed already");
    assertThat(cli("retry", "widen").run().exits(2).err()).contains("does not run twice");
    cli("revert", "widen").succeeds();
    assertThat(cli("wait", "widen").succeeds()).contains("Reverted");
    assertThat(
            Json.read(cli("status", "widen", "-o", "json").succeeds(), JsonNode.class)
                .at("/status/phase")
                .asText())
        .isEqualTo("Reverted");
    assertThat(idType(shop)).isEqualTo("int");
    writer.assertMatches(shop);
  }

  @Test
  @Tag("slow")
  void waitEndsWithAFailureOrInTime() {
    AppliedResource work = namespace.heldMigration();
    namespace.apply("ChangeSet", "widen", "{selector: {}}").awaitReason("ActionRequired");
    assertThat(cli("status", "widen").run().exits(2).err())
        .contains("schemamigration/widen or changeset/widen");
    assertThat(cli("wait", "changeset/widen", "--timeout", "1s").run().exits(5).out())
        .contains("ActionRequired");
    cli("cancel", "schemamigration/widen").succeeds();
    work.awaitPhase("Cancelled");
    namespace.migration("wrong", "DROP TABLE absent");
    assertThat(cli("wait", "wrong").run().exits(1).out())
        .contains("Failed (TableNotFound)", "absent");
    assertThat(cli("retry", "wrong").succeeds()).contains("attempt: 2");
    cli("wait", "wrong").run().exits(1);
    cli("retry", "schemamigration/widen").succeeds();
    work.awaitPhase("AwaitingCutover");
    assertThat(cli("status", "wrnog").run().exits(2).err()).contains("Did you mean wrong?");
    assertThat(cli("status", "--context", "tset").run().exits(2).err())
        .contains("Did you mean test?");
    assertThat(InstalledCli.tablewright(folder, "status").run().exits(3).err())
        .contains("No cluster is set up")
        .hasLineCount(1);
    writer.assertMatches(shop);
  }

  private List<Object> everything() {
    return List.of(shop.tables(), shop.query("SHOW CREATE TABLE gifts"));
  }

  /** Lists the scratch databases. Those left by an earlier test may disappear at any time. */
  private List<List<String>> scratchDatabases() {
    return shop.server().query("SHOW DATABASES LIKE '\\_tw\\_%'");
  }

  @Test
  @Tag("slow")
  void planLeavesNothingBehindAndADumpPlansAsNoChange() throws IOException {
    shop.execute(
        "CREATE TABLE gifts (id INT AUTO_INCREMENT PRIMARY KEY, `naïve ``x``` VARCHAR(9) DEFAULT"
            + " 'a\\n"
            + "b ' COMMENT ': #', o INT, up INT,  FOREIGN KEY (up) REFERENCES gifts (id)); CREATE"
            + " VIEW wrapped AS SELECT id FROM gifts");
    keyspace.awaitReady();
    List<Object> before = everything();
    List<List<String>> scratch = scratchDatabases();
    String dump = cli("schema", "dump", "--keyspace", "shop").succeeds();
    assertThat(dump)
        .contains("schema: |", "CREATE TABLE `orders`", "VIEW `wrapped`")
        .doesNotContain(shop.name());
    assertThat(cli("plan", "-f", "-").fed(dump).succeeds())
        .isEqualTo("schemamigration/shop-schema: No change.\n");

    Files.writeString(
        folder.resolve("1.yaml"), dump.replace("  `o` int DEFAULT NULL,", "  `p` text,"));
    Files.copy(Path.of("examples/2-migration.yaml"), folder.resolve("2.yaml"));
    assertThat(cli("plan", "-f", folder.toString(), "-o", "markdown").succeeds())
        .contains(
            "### schemamigration/shop-schema",
            "> Needs allowUnsafe",
            "```sql\nALTER TABLE",
            "### schemamigration/widen-order-id",
            "- source key");
    assertThat(
            cli("plan", "-f", "-")
                .fed(dump.replace("varchar(9)", "varchr(9)"))
                .run()
                .exits(1)
                .out())
        .contains("Would fail. InvalidSql");
    assertThat(everything()).isEqualTo(before);
    assertThat(scratchDatabases()).isSubsetOf(scratch);

    // A Keyspace in a file must not make the command send a cluster Secret to another server.
    Relay otherServer = namespace.closeLater(new Relay(shop.server().port()));
    otherServer.cut();
    String moved =
        "---\napiVersion: tablewright.io/v1\nkind: Keyspace\nmetadata: {name: shop}\nspec: {shards: [{%s}]}"
            .formatted(
                namespace
                    .address(shop)
                    .replace("port: " + shop.server().port(), "port: " + otherServer.port()));
    assertThat(cli("plan", "-f", "-").fed(dump + moved).run().exits(2).err())
        .contains("Keyspace shop", "only Secrets from the files");

    // The plan is the one that the operator makes, and disturbs no work that is running.
    AppliedResource work =
        namespace
            .migration("widen-order-id", TestNamespace.WIDEN, TestNamespace.HOLD)
            .awaitPhase("AwaitingCutover");
    String[] plan = {"plan", "-f", folder.resolve("2.yaml").toString(), "-o", "json"};
    assertThat(Json.read(cli(plan).succeeds(), JsonNode.class).at("/0/plan/hash").asText())
        .isEqualTo(work.text("/status/plan/hash"));
    work.edit(TestNamespace.RELEASE).awaitReady();
    assertThat(work.eventReasons()).doesNotContain("Retrying", "Resync", "Resumed");
    assertThat(Json.read(cli(plan).succeeds(), JsonNode.class).at("/0/verdict").asText())
        .isEqualTo("Done");
    writer.assertMatches(shop);
  }
}
