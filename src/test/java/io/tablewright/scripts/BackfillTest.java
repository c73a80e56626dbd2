package io.tablewright.scripts;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.cases.CaseRunner;
import io.tablewright.cases.Dump;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.script.job.ScriptJob;
import io.tablewright.script.job.ScriptPreview;
import io.tablewright.script.statement.Script;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Backfills and purges of large tables, and their reverts after the application has written. */
@Execution(ExecutionMode.CONCURRENT)
class BackfillTest {
  private static final Tuning LARGE_CHUNKS = TestRunner.tuning(3_000, () -> {});
  private static final String LARGE =
      """
      SET cte_max_recursion_depth = 12000;
      CREATE TABLE t (id INT PRIMARY KEY, n INT) STATS_AUTO_RECALC = 0 STATS_SAMPLE_PAGES = 1000;
      INSERT INTO t WITH RECURSIVE s (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 12000) SELECT i, i FROM s;
      ANALYZE TABLE t;
      """;

  @AutoClose
  private final TestDatabase live =
      MySqlServer.shared(MySqlServer.Version.DEFAULT).createDatabase();

  private static Plan plan(TestDatabase database, String sql) {
    return ScriptPreview.of(ScriptRuns.script(database, sql), ScriptRuns.UNSAFE).get(0).plan();
  }

  private List<String> rows() {
    return live.query("SELECT * FROM t ORDER BY 1").stream()
        .map(row -> String.join(" ", row))
        .toList();
  }

  private Job migrated(String setup, String sql) {
    live.execute(setup);
    Job job = ScriptRuns.script(live, sql);
    ScriptRuns.expect(Phase.Completed, job, ScriptRuns.UNSAFE);
    return job;
  }

  @Test
  void aLargePurgeNeedsConsentAndIsEstimated() {
    live.execute(LARGE);
    String purge = "DELETE FROM t WHERE n MOD 10 > 0";
    Job job = ScriptRuns.script(live, purge);

    assertThat(plan(live, purge).notes())
        .anyMatch(note -> note.contains("about 10,800 of the 12,000 rows"));
    assertThat(ScriptRuns.expect(Reason.UnsafeChange, job, ScriptRuns.PLAIN))
        .contains("deletes rows of t");
    try (TestRunner run = TestRunner.start(job, ScriptRuns.UNSAFE, JobStatus.NEW, LARGE_CHUNKS)) {
      assertThat(run.await(Phase.Completed).plan().steps())
          .extracting(Plan.Step::method)
          .containsExactly("Copy");
      assertThat(live.value("SELECT COUNT(*) FROM t")).isEqualTo("1200");
      assertThat(run.status().progress().rowsCopied()).isEqualTo(1200);
      assertThat(run.status().cutover().stall()).isPositive();
    }
    try (TestRunner run = TestRunner.start(job, ScriptRuns.REVERT, JobStatus.NEW, LARGE_CHUNKS)) {
      run.await(Phase.Reverted);
    }
    assertThat(live.value("SELECT COUNT(*) FROM t WHERE n = id")).isEqualTo("12000");
  }

  @Test
  void anApprovalFromASmallDatabaseServesALargeOne() {
    String sql = "ALTER TABLE t ADD m INT; UPDATE t SET m = n";
    try (TestDatabase staging = live.server().createDatabase()) {
      staging.execute(LARGE.replace("i < 12000", "i < 5"));
      live.execute(LARGE);
      Plan small = plan(staging, sql);
      Plan large = plan(live, sql);

      assertThat(small.steps())
          .extracting(Plan.Step::method)
          .containsExactly("Instant", "Transaction");
      assertThat(large.steps()).extracting(Plan.Step::method).containsExactly("Copy");
      assertThat(large.hash()).isEqualTo(small.hash());
      assertThat(plan(live, sql.replace("UPDATE", "UPDATE /* batches */")).hash())
          .isNotEqualTo(small.hash());
    }
  }

  @Test
  void aStatementThatIsLargeOnOneShardRunsInTheCopyOnAll() {
    try (TestDatabase small = live.server().createDatabase()) {
      small.execute(LARGE.replace("i < 12000", "i < 5"));
      live.execute(LARGE + "DELETE FROM t WHERE id < 50");
      Topology shards =
          new Topology(
              List.of(
                  new Shard("low", KeyRange.parse("-0000000000000032"), small.endpoint()),
                  new Shard("high", KeyRange.parse("0000000000000032-"), live.endpoint())),
              new Sharding(ShardingFunction.NUMERIC, "id", Map.of(), Set.of()));
      Job job = ScriptJob.ofSql("test", "script", shards, "UPDATE t SET n = n + 1", Strategy.Auto);
      for (Controls controls : List.of(ScriptRuns.PLAIN, ScriptRuns.REVERT)) {
        boolean reverts = controls.lifecycle().revert();
        try (TestRunner run = TestRunner.start(job, controls, JobStatus.NEW, LARGE_CHUNKS)) {
          run.await(reverts ? Phase.Reverted : Phase.Completed);
        }
        String rows = "SELECT COUNT(*) FROM t WHERE n - id = " + (reverts ? 0 : 1);
        assertThat(List.of(small.value(rows), live.value(rows))).containsExactly("5", "11951");
      }
    }
  }

  @Test
  void thePlanSaysWhyALargeStatementIsNotInTheCopy() {
    live.execute(LARGE + "CREATE TRIGGER counted BEFORE UPDATE ON t FOR EACH ROW SET NEW.n = 1");
    Plan plan = plan(live, "UPDATE t SET n = 2");

    assertThat(plan.steps()).extracting(Plan.Step::method).containsExactly("Batches");
    assertThat(plan.notes())
        .contains("The statement at line 1 cannot run in a copy. It would fire a trigger of t.");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ALTER TABLE t ADD m INT; UPDATE t SET m = n; ALTER TABLE t MODIFY m INT NOT NULL",
        "ALTER TABLE t MODIFY n INT NOT NULL"
      })
  void aNullInTheLastRowIsFoundBeforeAnyChunkIsCopied(String sql) {
    live.execute(LARGE + "UPDATE t SET n = NULL WHERE id = 12000");
    AtomicInteger chunks = new AtomicInteger();
    Job job = Script.isScript(sql) ? ScriptRuns.script(live, sql) : CaseRunner.migration(live, sql);
    try (TestRunner run =
        TestRunner.start(
            job,
            ScriptRuns.PLAIN,
            JobStatus.NEW,
            TestRunner.tuning(3_000, chunks::incrementAndGet))) {
      assertThat(run.await(Phase.Failed).message()).contains("Row id=12000", "is NULL");
    }
    assertThat(chunks).hasValue(0);
  }

  @Test
  void theCurrentTimeIsOneMomentThatMovesNoRowBackwards() {
    live.execute(
        """
        CREATE TABLE t (id INT PRIMARY KEY, n INT, seen DATETIME(6), at TIMESTAMP(6) NULL ON UPDATE CURRENT_TIMESTAMP(6));
        INSERT INTO t VALUES (1, 0, NULL, '2001-01-01'), (2, 0, NULL, '2001-01-01'), (3, 1, NULL, '2001-01-01')
        """);
    Job job =
        ScriptRuns.script(
            live, "UPDATE t SET n = 1, seen = NOW(6) WHERE n = 0; ALTER TABLE t FORCE");
    try (TestRunner run = TestRunner.start(job, CaseRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      live.execute("UPDATE t SET seen = '2002-02-02' WHERE id = 2");
      String written = live.value("SELECT at FROM t WHERE id = 2");
      run.release().await(Phase.Completed);

      assertThat(live.value("SELECT COUNT(DISTINCT seen) FROM t")).isEqualTo("1");
      assertThat(live.query("SELECT at = seen, at > seen FROM t WHERE id < 3 ORDER BY id"))
          .containsExactly(List.of("1", "0"), List.of("0", "1"));
      assertThat(live.value("SELECT at FROM t WHERE id = 2")).isEqualTo(written);
      assertThat(live.value("SELECT YEAR(at) + 0 FROM t WHERE id = 3")).isEqualTo("2001");
      assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isEmpty();
    }
  }

  @Test
  void aRevertKeepsEveryWriteAndBringsBackTheRest() {
    Job job =
        migrated(
            """
            CREATE TABLE t (id INT PRIMARY KEY, price INT, note VARCHAR(9), gone VARCHAR(9) NOT NULL DEFAULT 'new');
            INSERT INTO t VALUES (1, 1, 'a', 'p'), (2, 2, 'b', 'q'), (3, 3, 'c', 'r'), (4, 4, 'd', 's'), (5, 5, 'old', 't'), (6, 6, 'old', 'u'), (7, 7, 'old', 'v')
            """,
            "DELETE FROM t WHERE note = 'old'; UPDATE t SET price = price * 100; ALTER TABLE t DROP"
                + " gone, MODIFY id BIGINT");
    live.execute(
        "UPDATE t SET note = 'x' WHERE id = 2; UPDATE t SET price = 999 WHERE id = 3; DELETE FROM t"
            + " WHERE id = 4; INSERT INTO t VALUES (6, 60, 'again')");
    // A revert that is cancelled must leave all that the next one needs.
    try (TestRunner run = TestRunner.start(job, CaseRunner.REVERT)) {
      run.await(JobEvent.Kind.Verified);
      run.edit(next -> next.revert = false).await(Phase.Completed);
    }
    try (TestRunner run = TestRunner.start(job, CaseRunner.REVERT)) {
      run.await(JobEvent.Kind.Verified);
      live.execute(
          "INSERT INTO t VALUES (8, 80, 'old'), (9, 90, 'old'); DELETE FROM t WHERE id = 9; UPDATE"
              + " t SET note = 'old' WHERE id = 1");
      run.release().await(Phase.Reverted);
      assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isEmpty();
    }
    assertThat(rows())
        .containsExactly(
            "1 1 old p",
            "2 2 x q",
            "3 999 c r",
            "5 5 old t",
            "6 60 again new",
            "7 7 old v",
            "8 80 old new");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          INSERT INTO t VALUES (3, 'purged', NULL, 1) | DuplicateKey | have the same name
          DELETE FROM p WHERE id = 2 | ForeignKeyViolated | Row id=2
          UPDATE t SET price = 1.234 | InvalidValue | would be rounded or cut
          """)
  void aRevertFailsWhereOldAndNewRowsDoNotFitTogether(String write, Reason reason, String cause) {
    Job job =
        migrated(
            """
            CREATE TABLE p (id INT PRIMARY KEY);
            INSERT INTO p VALUES (1), (2);
            CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(9) UNIQUE, p INT, price DECIMAL(5, 1), CONSTRAINT to_p FOREIGN KEY (p) REFERENCES p (id));
            INSERT INTO t VALUES (1, 'kept', 1, 1), (2, 'purged', 2, 2)
            """,
            "DELETE FROM t WHERE id = 2; ALTER TABLE t MODIFY price DECIMAL(8, 3)");
    live.execute(write);
    List<String> before = Dump.of(live);

    assertThat(ScriptRuns.expect(reason, job, ScriptRuns.REVERT)).contains(cause);
    assertThat(Dump.of(live)).isEqualTo(before);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          DELETE FROM t WHERE at < NOW() - INTERVAL 1 DAY AND id IS NOT NULL | true
          DELETE FROM t WHERE at <= DATE_SUB(CURDATE(), INTERVAL 1 DAY) OR id != 5 | true
          UPDATE t SET at = IFNULL(at, CURRENT_TIMESTAMP) | true
          DELETE FROM t WHERE at > NOW() | false
          DELETE FROM t WHERE DATE(at) <> CURDATE() | false
          DELETE FROM t WHERE NOT at < NOW() | false
          DELETE FROM t WHERE IF(at < NOW(), 0, 1) | false
          UPDATE t SET at = LEAST(at, NOW()) | false
          """)
  void aStatementThatWouldTakeNewRowsForFutureOnesIsNotInTheCopy(String sql, boolean inCopy) {
    live.execute("CREATE TABLE t (id INT PRIMARY KEY, at DATETIME)");

    assertThat(ScriptRuns.isOneCopy(live, sql + "; ALTER TABLE t FORCE")).isEqualTo(inCopy);
  }

  @Test
  void aPurgeOfATableWithTwoKeysToOneParentIsRevertedUnderWrites() throws SQLException {
    Job job =
        migrated(
            """
            CREATE TABLE users (id INT PRIMARY KEY);
            INSERT INTO users VALUES (1), (2);
            CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, n INT, FOREIGN KEY (a) REFERENCES users (id), FOREIGN KEY (b) REFERENCES users (id));
            INSERT INTO t VALUES (1, 1, 2, 0), (2, 2, 1, 0)
            """,
            "DELETE FROM t WHERE id = 2; ALTER TABLE t FORCE");
    // The cutover's lock waits for this write, so the drain has a row to verify.
    try (Connection writer = live.connect();
        TestRunner run = TestRunner.start(job, CaseRunner.REVERT)) {
      run.await(JobEvent.Kind.Verified);
      Jdbc.execute(writer, "BEGIN; UPDATE t SET n = 1");
      run.release()
          .await(
              "the lock's request",
              _status ->
                  !live.server()
                      .query(
                          "SELECT 1 FROM information_schema.PROCESSLIST WHERE INFO LIKE 'LOCK TABLES%%' AND DB = '%s'"
                              .formatted(live.name()))
                      .isEmpty());
      Jdbc.execute(writer, "COMMIT");
      CaseRunner.awaitWithoutRetry(run, _status -> false);
    }

    assertThat(rows()).containsExactly("1 1 2 1", "2 2 1 0");
  }

  @Test
  void anExpressionThatWasEditedInTheLedgerDoesNotRun() {
    live.execute("CREATE TABLE t (id INT PRIMARY KEY, n INT); INSERT INTO t VALUES (1, 1)");
    Job job = ScriptRuns.script(live, "UPDATE t SET n = 4711; ALTER TABLE t FORCE");
    try (TestRunner run = TestRunner.start(job, CaseRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
    }
    live.execute("UPDATE _tw_work SET journal = REPLACE(journal, '\"4711\"', '\"4712\"')");

    assertThat(ScriptRuns.expect(Reason.InvalidLedger, job, ScriptRuns.PLAIN))
        .contains("not those of the script");
    assertThat(rows()).containsExactly("1 1");
  }
}
