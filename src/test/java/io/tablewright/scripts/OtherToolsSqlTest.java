package io.tablewright.scripts;

import static io.tablewright.testing.ControlsBuilder.edited;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.binding.status.PlanMapper;
import io.tablewright.cases.CaseRunner;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** SQL files written for other migration tools, with parts that must be refused or skipped. */
class OtherToolsSqlTest {
  private static final Controls UNSAFE =
      edited(TestRunner.NO_HOLD, next -> next.allowUnsafe = true);
  private static final String TABLE = "CREATE TABLE t (id INT PRIMARY KEY, a INT);\n";
  private static final String UP_AND_DOWN =
      "-- migrate:up\nALTER TABLE t ADD b INT;\n-- migrate:down\nALTER TABLE t DROP a;\n";

  /**
   * The script without its markers. Comments are not part of a digest, so running this leaves the
   * same ledger row as an earlier release that ran down sections.
   */
  private static final String UNMARKED = UP_AND_DOWN.replaceAll("--.*", "");

  @AutoClose private final TestDatabase live = MySqlServer.shared(Version.DEFAULT).createDatabase();

  @BeforeEach
  void createTable() {
    live.execute(TABLE + "INSERT INTO t VALUES (1, 7)");
  }

  private Job declaring(Map<String, String> files) {
    return MigrationJob.declaring(
        "test",
        "schema",
        Topology.single(live.endpoint()),
        new Declaration(files, List.of(), false),
        1,
        Strategy.Auto);
  }

  private void assertRefused(Job job, String... words) {
    try (TestRunner run = TestRunner.start(job, UNSAFE)) {
      JobStatus end = run.await(Phase.Failed);
      assertThat(end.problem().reason()).isEqualTo(Reason.UnsupportedStatement);
      assertThat(end.message()).contains(words);
    }
    assertThat(live.tables()).containsExactly("t");
    assertThat(live.query("SELECT * FROM t")).containsExactly(List.of("1", "7"));
  }

  @Test
  void downMigrationsAreRefusedInStatementsAndInSchemas() {
    assertRefused(CaseRunner.migration(live, UP_AND_DOWN), "line 3", "-- migrate:down");
    assertRefused(
        declaring(Map.of("1.sql", TABLE + "-- +goose Down\nDROP TABLE IF EXISTS t;")),
        "1.sql",
        "-- +goose Down");
    assertRefused(
        declaring(Map.of("V1__t.sql", TABLE, "U2__u.sql", "CREATE TABLE u (id INT PRIMARY KEY)")),
        "U2__u.sql",
        "Flyway");
  }

  @Test
  void aDownSectionThatWasCopiedButNotCutOverIsRefusedAndCleanedUp() {
    try (TestRunner run =
        TestRunner.start(
            CaseRunner.migration(live, UNMARKED), edited(UNSAFE, next -> next.hold = true))) {
      run.await(Phase.AwaitingCutover);
    }
    assertRefused(CaseRunner.migration(live, UP_AND_DOWN), "-- migrate:down");
  }

  @Test
  void aDownSectionThatHasRunStaysCompletedAndCanBeReverted() {
    CaseRunner.finish(CaseRunner.migration(live, UNMARKED), UNSAFE);
    Job again = CaseRunner.migration(live, UP_AND_DOWN);
    assertThat(CaseRunner.finish(again, UNSAFE).phase()).isEqualTo(Phase.Completed);
    try (TestRunner run = TestRunner.start(again, edited(UNSAFE, next -> next.revert = true))) {
      run.await(Phase.Reverted);
    }
    assertThat(live.query("SELECT * FROM t")).containsExactly(List.of("1", "7"));
  }

  @Test
  void skippedStatementsAreNamedOnEveryRunAndLeaveTheHashAlone() {
    String table = TABLE.replace("a INT", "a INT, b INT");
    String others =
        """
        CREATE DATABASE IF NOT EXISTS shop CHARSET latin1; USE shop; SET NAMES utf8mb4;
        SET @@GLOBAL.GTID_PURGED = '', GLOBAL event_scheduler = ON;
        DROP TABLE IF EXISTS t, legacy; DROP TRIGGER IF EXISTS stamp; DROP EVENT IF EXISTS old;
        CREATE DEFINER = app@'%' TRIGGER stamp BEFORE INSERT ON t FOR EACH ROW SET NEW.a = 1;
        DELIMITER $$
        CREATE PROCEDURE IF NOT EXISTS shop.`re set`() BEGIN DO 1; CREATE TABLE x (a INT); END$$
        CREATE FUNCTION one() RETURNS INT RETURN 1; CREATE TABLE swallowed (a INT)$$
        /*!50106 CREATE*/ /*!50106 EVENT nightly ON SCHEDULE EVERY 1 DAY DO DO 1 */$$
        """;
    String warning =
        "Skipped in the declared schema: CREATE DATABASE shop, SET GLOBAL event_scheduler, DROP"
            + " TABLE legacy, DROP EVENT old, CREATE TRIGGER stamp, CREATE PROCEDURE re set, CREATE"
            + " FUNCTION one, CREATE TABLE swallowed, CREATE EVENT nightly.";
    String hash;
    try (TestRunner run =
        TestRunner.start(
            declaring(Map.of("t", table)),
            edited(TestRunner.NO_HOLD, next -> next.planHash = ""))) {
      hash = run.await(Reason.ApprovalRequired).plan().hash();
      assertThat(run.events(JobEvent.Kind.StatementsSkipped)).isEmpty();
    }
    Job job = declaring(Map.of("t", table, "others", others));
    for (boolean first : List.of(true, false)) {
      try (TestRunner run =
          TestRunner.start(job, edited(TestRunner.NO_HOLD, next -> next.planHash = hash))) {
        JobStatus end = run.await(Phase.Completed);
        assertThat(run.events(JobEvent.Kind.StatementsSkipped))
            .singleElement()
            .satisfies(notice -> assertThat(notice.message()).startsWith(warning));
        if (first) {
          assertThat(end.plan().notes()).singleElement().asString().startsWith(warning);
        }
      }
    }
  }

  @Test
  void theStatusNamesHundredsOfSkippedTriggers() {
    List<String> names = IntStream.range(100, 400).mapToObj(i -> "audit_" + i).toList();
    String triggers =
        names.stream()
            .map("CREATE TRIGGER %s BEFORE INSERT ON t FOR EACH ROW DO 1;"::formatted)
            .collect(joining());
    JobStatus end = CaseRunner.finish(declaring(Map.of("t", TABLE + triggers)), TestRunner.NO_HOLD);
    assertThat(end.phase()).isEqualTo(Phase.Completed);
    assertThat(String.join(" ", PlanMapper.status(end.plan()).notes())).contains(names);
  }
}
