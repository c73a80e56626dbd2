package io.tablewright.platforms;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.cases.CaseRunner;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.move.request.Tenant;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestBackups;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs each kind of work with an account that has only the grants listed in docs/security.md. */
@Tag("server")
class GrantsTest {
  private static final String VIEW = "; CREATE VIEW seen AS SELECT id FROM item";
  private static final String TRIGGER =
      "; CREATE DEFINER = application TRIGGER kept BEFORE INSERT ON item FOR EACH ROW SET NEW.v ="
          + " NEW.v + 1";
  private static final String PROGRAMS =
      "; CREATE DEFINER = application FUNCTION unit() RETURNS INT DETERMINISTIC RETURN 1; CREATE"
          + " DEFINER = application EVENT tick ON SCHEDULE EVERY 1 DAY DO DO 0";
  private static final String ITEM =
      "CREATE TABLE item (id INT PRIMARY KEY, v INT); INSERT INTO item VALUES (1, 1), (2, 2)";

  private final MySqlServer server = MySqlServer.shared(Version.DEFAULT);
  @AutoClose private final TestDatabase source = server.createDatabase();
  @AutoClose private final TestDatabase target = server.createDatabase();

  /**
   * Replaces the accounts' grants with those that follow each comment {@code -- name} in
   * docs/security.md.
   */
  private void grantOnly(String... names) throws IOException {
    String manual = Files.readString(Path.of("docs/security.md"));
    for (TestDatabase database : List.of(source, target)) {
      server.execute("REVOKE ALL PRIVILEGES, GRANT OPTION FROM " + database.name());
      for (String name : names) {
        String block =
            Pattern.compile("(?m)^-- " + name + ".*\n((?:[G ].*\n)+)")
                .matcher(manual)
                .results()
                .findFirst()
                .orElseThrow()
                .group(1);
        server.execute(
            block
                .replace("shop.", database.name() + ".")
                .replace("TO tablewright", "TO " + database.name())
                .strip()
                .split(";\\s*"));
      }
    }
  }

  private static void completeAndRevert(Job job) {
    try (TestRunner run =
        TestRunner.start(job, edited(TestRunner.NO_HOLD, next -> next.allowUnsafe = true))) {
      run.await(Phase.Completed);
    }
    if (job.revertJob().isPresent()) {
      try (TestRunner run =
          TestRunner.start(
              job,
              edited(
                  TestRunner.NO_HOLD,
                  next -> {
                    next.allowUnsafe = true;
                    next.revert = true;
                  }))) {
        run.await(Phase.Reverted);
      }
    }
  }

  private Job move(String name, MoveSelection selection, Mode mode) {
    return new MoveJob(
        "test",
        name,
        new MoveJob.KeyspaceShards("here", Topology.single(source.endpoint())),
        new MoveJob.KeyspaceShards("there", Topology.single(target.endpoint())),
        selection,
        mode,
        Routing.NONE);
  }

  @AfterEach
  void theRowsAreWhereTheyWere() {
    assertThat(source.query("SELECT id, v FROM item"))
        .containsExactly(List.of("1", "1"), List.of("2", "2"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ALTER TABLE item MODIFY id BIGINT",
        "ALTER TABLE item ADD note TEXT",
        "CREATE TABLE other (id INT PRIMARY KEY)",
        "DROP TABLE item"
      })
  void aMigration(String sql) throws IOException {
    source.execute(ITEM);
    grantOnly("All work");
    completeAndRevert(
        MigrationJob.of("test", "plain", Topology.single(source.endpoint()), sql, Strategy.Auto));
  }

  @Test
  void aMigrationWithTriggersAndViews() throws IOException {
    source.execute(ITEM + TRIGGER + VIEW);
    grantOnly("All work", "Scratch", "Views", "Definers");
    completeAndRevert(
        CaseRunner.migration(
            source, "ALTER TABLE item MODIFY id BIGINT; CREATE VIEW more AS SELECT v FROM item"));
  }

  @Test
  void aDeclaredSchema() throws IOException {
    source.execute(ITEM);
    grantOnly("All work", "Scratch");
    completeAndRevert(
        MigrationJob.declaring(
            "test",
            "declared",
            Topology.single(source.endpoint()),
            new Declaration(
                Map.of("schema", "CREATE TABLE item (id BIGINT PRIMARY KEY, v INT)"),
                List.of(),
                false),
            1,
            Strategy.Auto));
  }

  @Test
  void aMove() throws IOException {
    source.execute(ITEM);
    grantOnly("All work");
    completeAndRevert(move("move", MoveSelection.ALL, Mode.Move));
  }

  @Test
  void aMoveWithTriggersAndViews() throws IOException {
    source.execute(ITEM + TRIGGER + VIEW);
    grantOnly("All work", "Views", "Definers");
    completeAndRevert(move("move", MoveSelection.ALL, Mode.Move));
  }

  @Test
  void aMoveWithStoredPrograms() throws IOException {
    source.execute(ITEM + PROGRAMS);
    grantOnly("All work", "Stored programs", "Definers");
    completeAndRevert(move("move", MoveSelection.ALL.withPrograms(), Mode.Move));
    assertThat(target.value("SELECT unit()")).isEqualTo("1");
  }

  @Test
  void aBackupAndItsRestore(@TempDir Path folder) throws IOException {
    source.execute(ITEM + PROGRAMS);
    TestBackups backups = TestBackups.in(folder);
    grantOnly("All work");
    assertThat(TestBackups.refusal(backups.backup("first", source), Reason.MissingPrivilege))
        .contains("SHOW_ROUTINE")
        .doesNotContain("storedPrograms");
    grantOnly("All work", "Backups");
    TestBackups.finish(backups.backup("first", source));
    grantOnly("All work", "Stored programs", "Definers");
    TestBackups.finish(backups.restore(target));
    assertThat(target.value("SELECT SUM(unit()) FROM item")).isEqualTo("2");
  }

  @Test
  void aTenant() throws IOException {
    source.execute(ITEM);
    Job move =
        move(
            "tenant",
            new MoveSelection(
                List.of(),
                List.of(),
                Map.of(),
                new Tenant("v", List.of("2"), Map.of(), List.of()),
                Map.of()),
            Mode.Move);
    grantOnly("All work");
    try (TestRunner run = TestRunner.start(move, TestRunner.NO_HOLD)) {
      assertThat(run.await(Reason.UnsafeChange).message()).contains("lacks XA_RECOVER_ADMIN");
    }
    grantOnly("All work", "XA");
    completeAndRevert(move);
  }

  @Test
  void aCloneAndItsComparison() throws IOException {
    source.execute(ITEM);
    grantOnly("All work");
    completeAndRevert(move("clone", MoveSelection.ALL, Mode.Clone));
    completeAndRevert(move("compare", MoveSelection.ALL, Mode.Verify));
    assertThat(target.query("SELECT * FROM item")).hasSize(2);
  }
}
