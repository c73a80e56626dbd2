package io.tablewright.cases;

import static io.tablewright.cases.ProgramSchemas.FIRST;
import static io.tablewright.cases.ProgramSchemas.SECOND;
import static io.tablewright.cases.ProgramSchemas.TABLE;
import static io.tablewright.cases.ProgramSchemas.programs;
import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.ledger.FenceTable;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.schema.diff.SchemaDump;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.schema.diff.declaration.RenameHint;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.LedgerEdits;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.Replication;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A declared schema with {@code storedPrograms: Manage}, judged by a twin that runs the statements
 * itself.
 */
class DeclaredProgramsTest {
  private static final Controls UNSAFE =
      edited(TestRunner.NO_HOLD, next -> next.allowUnsafe = true);

  private final MySqlServer server = MySqlServer.shared(MySqlServer.Version.DEFAULT);
  @AutoClose private final TestDatabase live = server.createDatabase().withProgramGrants();
  @AutoClose private final TestDatabase twin = server.createDatabase();

  private static Job declaring(
      TestDatabase database, String name, String schema, boolean prune, int attempt) {
    return MigrationJob.declaring(
        "test",
        name,
        Topology.single(database.endpoint()),
        new Declaration(Map.of("schema", schema), List.of(), prune, true),
        attempt,
        Strategy.Auto);
  }

  private Job declaring(String schema) {
    return declaring(live, "schema", schema, true, 1);
  }

  private static JobStatus complete(Job job) {
    JobStatus end = CaseRunner.finish(job, UNSAFE);
    assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Completed);
    return end;
  }

  private void assertNoChange(String schema) {
    assertThat(complete(declaring(live, "again" + schema.length(), schema, true, 1)).plan().steps())
        .isEmpty();
  }

  private void assertLikeTwin(int id) {
    assertThat(programs(live)).isEqualTo(programs(twin));
    String use = "INSERT INTO t (id, v) VALUES (%d, 5); CALL bump(1)".formatted(id);
    live.execute(use);
    twin.execute(use);
    for (String query :
        List.of(
            "SELECT * FROM t WHERE id = " + id,
            "SELECT w FROM doubled WHERE w > 0 ORDER BY w DESC LIMIT 1")) {
      assertThat(live.query(query)).isEqualTo(twin.query(query));
    }
  }

  @Test
  void createsOnAnEmptyDatabaseAndThenFindsNoChange() {
    twin.execute(FIRST);
    JobStatus end = complete(declaring(FIRST));

    assertLikeTwin(1);
    assertThat(end.plan().steps()).extracting(Plan.Step::method).contains("Program", "Trigger");
    assertThat(end.plan().notes()).noneMatch(note -> note.contains("Skipped"));
    assertNoChange(FIRST);
    assertNoChange(FIRST.replace("-- Every row.", "").replace("RETURNS INTEGER", "returns int"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"INT", "BIGINT"})
  void changesPrunesAndReverts(String type) {
    String second = TABLE.replace("v INT", "v " + type) + SECOND;
    complete(declaring(FIRST));
    List<String> before = programs(live);
    try (TestRunner run = TestRunner.start(declaring(second), TestRunner.NO_HOLD)) {
      Plan plan =
          run.await("a plan", status -> status.plan() != null && !status.plan().unsafe().isEmpty())
              .plan();
      assertThat(plan.unsafe())
          .containsExactlyInAnyOrder(
              "The change drops trigger gone.",
              "The change drops function old_label.",
              "The change drops event paused.");
      assertThat(plan.notes()).anyMatch(note -> note.contains("grants on the routine"));
      assertThat(programs(live)).isEqualTo(before);
    }
    complete(declaring(second));
    twin.execute(second);
    assertLikeTwin(1);
    assertThat(declaring(second).drift()).contains(List.of());
    assertNoChange(second);
    assertNoChange(SchemaDump.of(live.endpoint()) + SchemaDump.programs(live.endpoint()));

    JobStatus end =
        CaseRunner.finish(declaring(second), edited(UNSAFE, next -> next.revert = true));
    assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Reverted);
    assertThat(programs(live)).isEqualTo(before);
    assertThat(live.value("SELECT w FROM labelled")).isEqualTo("é;4");
  }

  @Test
  void aDumpGivesTheSamePrograms() {
    twin.withProgramGrants().execute(TABLE + SECOND);
    server.execute("GRANT SELECT ON *.* TO " + twin.name());

    complete(declaring(SchemaDump.of(twin.endpoint()) + SchemaDump.programs(twin.endpoint())));
    assertLikeTwin(1);
  }

  /**
   * The file is what mysqldump 8.4 wrote for {@link ProgramSchemas#FIRST}, with --routines --events
   * --triggers.
   */
  @Test
  void mysqldumpOutputIsNoChange() throws IOException {
    complete(declaring(FIRST));
    String dump = Files.readString(Path.of("src/test/resources/diff/programs-dump.sql"));

    assertNoChange(
        dump.replace("`root`@`localhost`", "`%s`@`%%`".formatted(live.name()))
            .replace(
                "2030-01-01 00:00:00",
                live.value(
                    "SELECT CONCAT(STARTS) FROM information_schema.EVENTS WHERE EVENT_SCHEMA ="
                        + " DATABASE() AND EVENT_NAME = 'paused'")));
  }

  @Test
  void reportsDriftAndRepairsItWhenAttemptIsRaised() {
    twin.execute(FIRST);
    complete(declaring(FIRST));
    assertThat(declaring(FIRST).drift()).contains(List.of());
    live.execute(
        "ALTER EVENT nightly DISABLE; DROP TRIGGER a; ALTER PROCEDURE bump COMMENT 'x'; CREATE"
            + " PROCEDURE extra() DO 1");
    server.execute("GRANT SELECT ON *.* TO " + live.name());

    assertThat(declaring(FIRST).drift().orElseThrow())
        .map(line -> line.replace(" on " + live.endpoint(), ""))
        .contains(
            "The event nightly has changed.",
            "The trigger a is gone.",
            "The procedure bump has changed.",
            "The procedure extra is not declared.");
    complete(declaring(live, "schema", FIRST, true, 2));
    assertLikeTwin(1);
    assertThat(declaring(FIRST).drift()).contains(List.of());
  }

  @Test
  void leavesOwnTriggersOneTimeEventsAndWithoutPruneAllUndeclaredProgramsAlone() {
    String trigger = "CREATE TRIGGER a BEFORE INSERT ON t FOR EACH ROW SET NEW.v = %d;";
    String fence =
        "SELECT CREATED, ACTION_STATEMENT FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA ="
            + " DATABASE() AND TRIGGER_NAME LIKE '\\_tw\\_%'";
    live.execute(
        TABLE
            + trigger.formatted(1)
            + """
            CREATE TRIGGER _tw_0123456789ab_fence_insert_t BEFORE INSERT ON t FOR EACH ROW BEGIN END;
            CREATE TRIGGER other BEFORE UPDATE ON t FOR EACH ROW BEGIN END;
            CREATE EVENT once ON SCHEDULE AT '2037-01-01' DO DO 1;
            CREATE EVENT often ON SCHEDULE EVERY 1 DAY DO DO 1\
            """);
    assertThat(FenceTable.workOf("_tw_0123456789ab_fence_insert_t")).isPresent();
    List<List<String>> before = live.query(fence);

    complete(declaring(live, "schema", TABLE + trigger.formatted(2), false, 1));
    assertThat(programs(live)).hasSize(5);
    Job pruning = declaring(TABLE + trigger.formatted(3));
    complete(pruning);
    assertThat(programs(live))
        .hasSize(3)
        .anyMatch(line -> line.startsWith("[once"))
        .anyMatch(line -> line.contains("NEW.v = 3"));
    assertThat(pruning.drift()).contains(List.of());
    CaseRunner.finish(pruning, edited(UNSAFE, next -> next.revert = true));
    assertThat(programs(live)).hasSize(5).anyMatch(line -> line.contains("NEW.v = 2"));
    assertThat(live.query(fence)).hasSize(1).isEqualTo(before);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          CREATE PROCEDURE p() SELEC 1                                        | line 2, column 1: MySQL refuses procedure p with error 1064
          CREATE FUNCTION f() RETURNS INT NO SQL BEGIN END                    | No RETURN found in FUNCTION
          CREATE PROCEDURE p() DO 1; CREATE PROCEDURE P() DO 2                | declared twice
          CREATE PROCEDURE other.p() DO 1                                     | names database other
          CREATE PROCEDURE _tw_p() DO 1                                       | Tablewright's own
          CREATE TRIGGER g AFTER INSERT ON nope FOR EACH ROW DO 1             | table nope, which would not exist
          CREATE TRIGGER g AFTER INSERT ON t FOR EACH ROW DO NEW.nope         | Unknown column 'nope'
          CREATE TRIGGER g AFTER INSERT ON t FOR EACH ROW FOLLOWS h DO 1      | no declared AFTER INSERT trigger
          SET sql_mode = 'NOPE'; CREATE PROCEDURE p() DO 1                    | can't be set to the value of 'NOPE'
          SET sql_mode = CONCAT('ANSI', '')                                   | cannot compute it
          CREATE EVENT e ON SCHEDULE EVERY 1 DAY STARTS '2001-01-01' ENDS '2002-01-01' DO DO 1 | schedule of event e has ended
          """)
  void refusesAMistakeBeforeAnythingChanges(String statements, String message) {
    JobStatus end = CaseRunner.finish(declaring(TABLE + statements), UNSAFE);

    assertThat(end.phase()).isEqualTo(Phase.Failed);
    assertThat(end.message()).contains(message);
    assertThat(Dump.tables(live)).isEmpty();
    assertThat(programs(live)).isEmpty();
  }

  @Test
  void namesMissingPrivileges() {
    try (TestRunner run = TestRunner.start(declaring(twin, "schema", FIRST, false, 1), UNSAFE)) {
      assertThat(run.await(Reason.MissingPrivilege).message())
          .contains("GRANT CREATE ROUTINE, ALTER ROUTINE, EXECUTE, EVENT ON");
    }
    live.execute("CREATE PROCEDURE bump() DO 1");
    // On MySQL 8.0.33 the test account has this privilege without having been granted it by name.
    server.execute("REVOKE SHOW_ROUTINE ON *.* FROM " + live.name());
    try (TestRunner run = TestRunner.start(declaring(FIRST), UNSAFE)) {
      assertThat(run.await(Reason.MissingPrivilege).message())
          .contains("procedure bump", "SHOW_ROUTINE");
    }
    assertThat(Dump.tables(live)).isEmpty();
  }

  @Test
  void refusesToRevertOverALaterChangeOrToPruneAFunctionThatAViewCalls() {
    complete(declaring(FIRST));
    assertThat(
            CaseRunner.finish(
                    declaring(
                        live,
                        "other",
                        TABLE + "CREATE VIEW doubled AS SELECT twice(v) AS w FROM t",
                        true,
                        1),
                    UNSAFE)
                .message())
        .contains("View doubled calls function twice");
    live.execute("ALTER FUNCTION twice COMMENT 'edited'");
    try (TestRunner run =
        TestRunner.start(declaring(FIRST), edited(UNSAFE, next -> next.revert = true))) {
      assertThat(run.await(Reason.DefinitionChanged).message()).contains("function twice");
    }
  }

  @Test
  void refusesAnEditedJournalAndCancelsWorkForAnEarlierText() {
    complete(declaring(FIRST));
    List<String> before = programs(live);
    Controls hold = edited(UNSAFE, next -> next.hold = true);
    Job job = declaring(TABLE + SECOND);
    try (TestRunner run = TestRunner.start(job, hold)) {
      run.await(Phase.AwaitingCutover);
    }
    LedgerEdits edits = new LedgerEdits(live, job, hold, "journal");
    edits.assertRefused(
        "$.swap.programs[0].after.create", "DROP TABLE t", "is not its CREATE statement");
    edits.assertSuffixRefused(
        "$.swap.programs[0].after.create", " + 1", "is not the one that is declared");
    edits.assertSuffixRefused(
        "$.swap.triggerChanges[0].after[0].body", " + 1", "trigger a is not one of");

    complete(declaring(FIRST + "-- the same\nDROP PROCEDURE IF EXISTS bump"));
    assertThat(programs(live)).isEqualTo(before);
  }

  @Test
  void triggersFollowARenamedTableAndLeaveAPrunedOne() {
    String triggers =
        "CREATE TRIGGER same BEFORE INSERT ON %1$s FOR EACH ROW SET NEW.v = 1; CREATE TRIGGER moved"
            + " BEFORE UPDATE ON %2$s FOR EACH ROW SET NEW.v = 2;";
    complete(declaring(TABLE + TABLE.replace(" t ", " old ") + triggers.formatted("t", "old")));
    List<String> before = programs(live);
    String second = TABLE.replace(" t ", " u ") + triggers.formatted("u", "u");
    Job job =
        MigrationJob.declaring(
            "test",
            "schema",
            Topology.single(live.endpoint()),
            new Declaration(
                Map.of("schema", second), List.of(new RenameHint("t", null, "u")), true, true),
            1,
            Strategy.Auto);

    complete(job);
    twin.execute(second);
    assertThat(programs(live)).isEqualTo(programs(twin));
    assertThat(job.drift()).contains(List.of());
    JobStatus end = CaseRunner.finish(job, edited(UNSAFE, next -> next.revert = true));
    assertThat(programs(live)).as(end.message()).isEqualTo(before);
  }

  @Test
  void aCancellationDropsTheRoutinesThatWereCreatedBeforeTheLock() throws SQLException {
    live.execute(TABLE);
    try (Connection blocker = live.connect();
        TestRunner run =
            TestRunner.start(declaring(FIRST), edited(UNSAFE, next -> next.hold = true))) {
      run.await(Phase.AwaitingCutover);
      assertThat(programs(live)).isEmpty();
      Jdbc.execute(blocker, "BEGIN");
      Jdbc.execute(blocker, "INSERT INTO t (id) VALUES (1)");
      run.release().await(JobEvent.Kind.CutoverDeferred);
      assertThat(programs(live)).anyMatch(line -> line.startsWith("[twice"));
      run.cancel().await(Phase.Cancelled);
    }
    assertThat(programs(live)).isEmpty();
  }

  @Tag("slow")
  @Test
  void aReplicaThatTakesOnlyTheDatabaseGetsThePrograms() {
    try (Replication servers = Replication.start(MySqlServer.Version.DEFAULT)) {
      for (String rules :
          List.of("", "REPLICATE_WILD_DO_TABLE = ('$db.%')", "REPLICATE_DO_DB = ($db)")) {
        try (TestDatabase shop = servers.createDatabase(rules).withProgramGrants()) {
          servers.assertCaughtUp();
          // A filter may have dropped the account, and a view cannot call a function without its
          // definer.
          servers
              .replica()
              .execute(
                  "SET GLOBAL super_read_only = OFF",
                  "SET sql_log_bin = 0",
                  "CREATE USER IF NOT EXISTS " + shop.name(),
                  "GRANT ALL ON %1$s.* TO %1$s".formatted(shop.name()));
          complete(declaring(shop, "schema", FIRST, true, 1));
          complete(declaring(shop, "schema", TABLE + SECOND, true, 1));
          servers.assertCaughtUp();

          // A replica disables each event that it receives.
          Predicate<String> noEvent = line -> !line.startsWith("[nightly");
          assertThat(programs(shop.on(servers.replica())))
              .as(rules)
              .filteredOn(noEvent)
              .isEqualTo(programs(shop).stream().filter(noEvent).toList());
        }
      }
    }
  }
}
