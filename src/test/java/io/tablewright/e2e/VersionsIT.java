package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.cli.error.ExitCode;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import io.tablewright.testing.Writer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A folder of versions, in ConfigMaps for the operator and on disk for the command line. */
class VersionsIT extends EndToEnd {
  private final TestDatabase shop = namespace.database().withProgramGrants();

  @Test
  void theOperatorPicksUpLaterFilesAndRevertsTheNewest() {
    Writer writer = namespace.writer(shop, 500);
    namespace.keyspace("shop", shop);
    AppliedResource files =
        namespace.apply(
            "apiVersion: v1\n"
                + "kind: ConfigMap\n"
                + "metadata: {name: files}\n"
                + "data: {V1__old.sql: 'CREATE TABLE orders (id INT)', V2__tags.sql: 'CREATE TABLE"
                + " tags (id INT KEY, note INT); INSERT INTO tags VALUES (1, 7)'}");
    AppliedResource history =
        namespace.apply(
            "SchemaMigration",
            "history",
            "{keyspace: shop, versionsFrom: {configMapNames: [files], baseline: '1'}}");
    assertThat(history.awaitReady().number("/status/versions/applied")).isEqualTo(2);

    files.patch(
        "data: {V3__widen.sql: '%s; ALTER TABLE tags DROP note'}".formatted(TestNamespace.WIDEN));
    assertThat(history.awaitReason("UnsafeChange")).contains("V3__widen.sql");
    assertThat(history.text("/status/versions/next")).isEqualTo("3");
    history.edit("{versionsFrom: {allowUnsafe: ['3']}}").awaitReady();
    assertThat(idType(shop)).isEqualTo("bigint");
    assertThat(history.json().at("/status/versions/history/2").toString())
        .contains("Applied", "Copy", "revertibleUntil");
    Eventually.holds(() -> assertThat(history.number("/status/retention/count")).isEqualTo(2));

    history.edit("{revert: true}").awaitPhase("Reverted");
    assertThat(idType(shop)).isEqualTo("int");
    assertThat(shop.value("SELECT note FROM tags")).isEqualTo("7");

    history.edit("{revert: false}");
    files.patch("data: {V3__widen.sql: null}");
    assertThat(history.awaitPhase("Completed").awaitReady().number("/status/versions/applied"))
        .isEqualTo(2);
    writer.assertMatches(shop);
  }

  private Tool cli(Path home, String command, String... more) {
    return InstalledCli.onDatabase(home, shop, command, more);
  }

  @Test
  @Tag("slow")
  void theCommandLinePlansRunsAndListsAFolder(@TempDir Path home) throws IOException {
    Path folder = Files.createDirectory(home.resolve("migrations"));
    String versions = "--versions=" + folder;
    Files.writeString(
        folder.resolve("2_create.sql"),
        "CREATE TABLE t (id INT KEY, a INT); INSERT INTO t VALUES (1, 2)");
    Files.writeString(folder.resolve("10_drop.sql"), "ALTER TABLE t DROP a");
    Files.writeString(folder.resolve("10_drop.sql~"), "DROP TABLE t");

    assertThat(cli(home, "plan", versions).succeeds())
        .containsSubsequence("2_create.sql", "by Transaction", "10_drop.sql", "Needs allowUnsafe");
    assertThat(shop.tables()).isEmpty();
    assertThat(cli(home, "run", "-f", folder.resolve("2_create.sql").toString()).succeeds())
        .contains("Completed");
    assertThat(cli(home, "run", versions).run().exits(ExitCode.NEEDS_APPROVAL.code()).out())
        .contains("--allow-unsafe-version 10_drop");
    cli(home, "run", versions, "--allow-unsafe-version", "10_drop").succeeds();

    assertThat(shop.query("SELECT * FROM t")).containsExactly(List.of("1"));
    assertThat(cli(home, "history").succeeds())
        .containsPattern("2_create +2_create.sql +Applied +SingleFile")
        .containsPattern("10_drop.sql +Applied .* Copy +20");
    Files.writeString(folder.resolve("2_create.sql"), "DO 1");
    assertThat(cli(home, "run", versions).run().exits(ExitCode.FAILED.code()).out())
        .contains("2_create.sql has been edited");
  }
}
