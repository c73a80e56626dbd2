package io.tablewright.moves;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.move.Mode;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** What tables without a key need beyond the cases of keyless.sql, which migrate and move them. */
class KeylessTablesTest extends TwoDatabases {
  private static final String LOG =
      "CREATE TABLE log (level INT, at INT, line VARCHAR(9), KEY (level), KEY (at));";
  private static final String FILL =
      """
      SET cte_max_recursion_depth = 12000;
      INSERT INTO log WITH RECURSIVE s (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 12000) SELECT 1, NULLIF(i DIV 3, 0), 'x' FROM s;
      """;
  private static final String SUMMARY =
      "SELECT COUNT(*), COUNT(at), SUM(at), SUM(CRC32(line)) FROM log";
  private static final Tuning LARGE_CHUNKS = TestRunner.tuning(2_000, () -> {});

  private Job migration(String sql) {
    return MigrationJob.of(
        "test", "change", Topology.single(source.endpoint()), sql, Strategy.Auto);
  }

  @Test
  void aTableGetsItsFirstAutoIncrementKeyAndLosesItAgain() {
    source.execute(LOG + FILL);
    target.execute(LOG + FILL);
    Job job = migration("ALTER TABLE log ADD id BIGINT AUTO_INCREMENT PRIMARY KEY FIRST");
    Consumer<Integer> write =
        n ->
            onBoth(
                "DELETE FROM log WHERE at = %1$d LIMIT 1; INSERT INTO log (level, at, line) VALUES (1, NULL, '%1$d')"
                    .formatted(n));
    try (TestRunner run = TestRunner.start(job, TestRunner.HOLD, JobStatus.NEW, LARGE_CHUNKS)) {
      assertThat(run.await(Phase.AwaitingCutover).plan().notes())
          .anyMatch(note -> note.contains("by index at (at)"));
      write.accept(5);
      run.release().await(Phase.Completed);
      assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isEmpty();
    }
    assertThat(source.query(SUMMARY)).isEqualTo(target.query(SUMMARY));
    assertThat(source.value("SELECT COUNT(DISTINCT id) FROM log")).isEqualTo("12000");

    write.accept(6);
    try (TestRunner run = TestRunner.start(job, REVERT, JobStatus.NEW, LARGE_CHUNKS)) {
      run.await(Phase.Reverted);
    }
    assertThat(source.query(SUMMARY)).isEqualTo(target.query(SUMMARY));
    assertThat(source.query("SHOW CREATE TABLE log"))
        .isEqualTo(target.query("SHOW CREATE TABLE log"));
  }

  @Test
  void aLargeTableWithoutASelectiveIndexMovesOnlyWhileItIsNotWritten() {
    source.execute(LOG.replace(", KEY (at)", "") + FILL);
    List<List<String>> rows = source.query(SUMMARY);

    assertThat(refusal(move(MoveSelection.ALL), UNSAFE, Reason.NoUsableKey))
        .contains("log has no key", "written in the last minute");
    // A rebuild makes the server forget when the table was written.
    source.execute("ALTER TABLE log FORCE, ALGORITHM = COPY; FLUSH TABLES log");
    assertThat(finish(move(MoveSelection.ALL), UNSAFE).plan().notes())
        .anyMatch(note -> note.contains("in one transaction"));
    assertThat(target.query(SUMMARY)).isEqualTo(rows);
  }

  @Test
  void aMoveResumesByTheSameIndexAndIsReverted() {
    source.execute(LOG + "INSERT INTO log VALUES (1, 1, 'a'), (1, 1, 'a'), (NULL, NULL, 'b')");
    JobStatus held;
    try (TestRunner run = held(move(MoveSelection.ALL))) {
      held = run.status();
    }
    source.execute("INSERT INTO log SELECT 1, a.at + b.at + 5, 'c' FROM log a, log b, log c");
    try (TestRunner run =
        TestRunner.start(move(MoveSelection.ALL), UNSAFE, held, TestRunner.TUNING)) {
      assertThat(run.await(Phase.Completed).plan().notes())
          .anyMatch(note -> note.contains("by index level (level)"));
    }
    target.execute("DELETE FROM log WHERE line = 'a' LIMIT 1");
    List<List<String>> rows = target.query(SUMMARY);
    finish(move(MoveSelection.ALL), REVERT);

    assertThat(source.query(SUMMARY)).isEqualTo(rows);
    assertThat(source.value("SELECT COUNT(*) FROM log")).isEqualTo("29");
  }

  @Test
  void aSyncOfNullLeavesZeroDatesInAColumnThatBecomesRequired() {
    source.execute(
        "SET sql_mode = ''; CREATE TABLE log (day DATE, KEY (day)); INSERT INTO log VALUES (0),"
            + " (0)");
    try (TestRunner run = held(migration("ALTER TABLE log MODIFY day DATE NOT NULL"))) {
      source.execute(
          "BEGIN; INSERT INTO log VALUES (NULL); UPDATE log SET day = '2020-01-01' WHERE day IS"
              + " NULL; COMMIT");
      run.release().await(Phase.Completed);
      assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isEmpty();
    }

    assertThat(source.value("SELECT COUNT(*) FROM log")).isEqualTo("3");
  }

  @Test
  void verifyCountsEqualRows() {
    onBoth(LOG + "INSERT INTO log VALUES (NULL, NULL, 'a'), (NULL, NULL, 'a'), (1, 1, 'b')");
    finish(job("equal", source, target, MoveSelection.ALL, Mode.Verify), UNSAFE);
    target.execute("DELETE FROM log WHERE level IS NULL LIMIT 1");

    assertThat(
            refusal(
                job("unequal", source, target, MoveSelection.ALL, Mode.Verify),
                UNSAFE,
                Reason.CopiesDiffer))
        .contains("level=NULL");
  }

  @Test
  void aTargetThatRequiresKeysIsRefused() {
    source.execute(LOG);
    try (TestDatabase strict =
        MySqlServer.shared(MySqlServer.Version.DEFAULT, "--sql-require-primary-key=ON")
            .createDatabase()) {
      assertThat(
              refusal(
                  job("move", source, strict, MoveSelection.ALL, Mode.Move),
                  UNSAFE,
                  Reason.NoUsableKey))
          .contains("sql_require_primary_key", "log has none");
      assertThat(strict.tables()).isEmpty();
    }
  }

  @Test
  void aTenantIsRefused() {
    source.execute(LOG);

    assertThat(refusal(move(Tenants.SEVEN), UNSAFE, Reason.NoUsableKey))
        .contains("A tenant's rows need a key");
  }
}
