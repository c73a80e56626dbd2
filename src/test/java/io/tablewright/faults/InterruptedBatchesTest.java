package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.script.folder.TestFolders;
import io.tablewright.script.folder.VersionFormat;
import io.tablewright.script.folder.VersionSource;
import io.tablewright.script.history.ScriptSource;
import io.tablewright.script.job.ScriptJob;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.ThrottleLimits;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.throttle.ThrottleState;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever interrupts a statement's batches, each row gets {@code n = n + 1} exactly once. */
class InterruptedBatchesTest {
  private static final String INCREMENT = "SET @step = 1; UPDATE t SET n = n + @step";
  private static final Controls UNSAFE =
      edited(
          TestRunner.NO_HOLD,
          next -> {
            next.allowUnsafe = true;
            next.maxStall = Duration.ofSeconds(20);
          });
  private static final Tuning TUNING = TestRunner.tuning(3_000, () -> {});
  private static final int ROWS = 12_000;

  private final TestDatabase database = FaultServers.main().createDatabase().withProgramGrants();

  @BeforeEach
  void createTable() {
    database.execute(
        """
        SET cte_max_recursion_depth = %1$d;
        CREATE TABLE t (id INT PRIMARY KEY, n TINYINT NOT NULL DEFAULT 0) STATS_AUTO_RECALC = 0 STATS_SAMPLE_PAGES = 1000;
        INSERT INTO t (id) WITH RECURSIVE s (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < %1$d) SELECT i FROM s;
        ANALYZE TABLE t
        """
            .formatted(ROWS));
  }

  @AfterEach
  void dropDatabase() {
    database.close();
  }

  private static TestRunner start(Endpoint endpoint, String sql, Controls controls) {
    return TestRunner.start(
        ScriptJob.ofSql("test", "batches", Topology.single(endpoint), sql, Strategy.Auto),
        controls,
        JobStatus.NEW,
        TUNING);
  }

  private void finishAndAssertOnce(String sql, Controls controls) {
    try (TestRunner run = start(database.endpoint(), sql, controls)) {
      run.await(Phase.Completed);
    }
    assertThat(database.query("SELECT n, COUNT(*) FROM t GROUP BY n"))
        .containsExactly(List.of("1", String.valueOf(ROWS)));
  }

  private int updatedRows() {
    return Integer.parseInt(database.value("SELECT COUNT(*) FROM t WHERE n = 1"));
  }

  static List<Arguments> aCrashAtAnyStatementOfABatch() {
    List<Arguments> points = new ArrayList<>();
    for (String statement : List.of("COMMIT", "UPDATE t ", "REPLACE INTO")) {
      for (String batch : List.of("first", "third", "last")) {
        for (FaultProxy.Moment moment : FaultProxy.Moment.values()) {
          points.add(Arguments.of(moment, statement, batch));
        }
      }
    }
    return Sample.everyNth(5, points);
  }

  @ParameterizedTest(name = "{0} {1} of the {2} batch")
  @MethodSource
  void aCrashAtAnyStatementOfABatch(FaultProxy.Moment moment, String statement, String batch) {
    AtomicInteger batches = new AtomicInteger();
    AtomicBoolean reached = new AtomicBoolean();
    try (FaultProxy network = new FaultProxy()) {
      CompletableFuture<Void> crashed =
          network.at(
              moment,
              sql -> {
                if (sql.startsWith("UPDATE t ")) {
                  int number = batches.incrementAndGet();
                  reached.set(
                      batch.equals("last")
                          ? !sql.contains("<=")
                          : number == (batch.equals("first") ? 1 : 3));
                }
                return reached.get() && sql.startsWith(statement);
              },
              network::crash);
      try (TestRunner run = start(network.endpoint(database), INCREMENT, UNSAFE)) {
        run.await("the crash", _status -> crashed.isDone());
      }
    }

    finishAndAssertOnce(INCREMENT, UNSAFE);
  }

  @Test
  void batchesFollowTheControlsAndShowTheirProgress() {
    ThrottleLimits slow = new ThrottleLimits(0, 0, 400, "");
    try (TestRunner run =
        start(database.endpoint(), INCREMENT, edited(UNSAFE, next -> next.limits = slow))) {
      JobStatus running =
          run.await(
              "progress",
              status -> status.progress().percent() >= 2 && status.progress().eta() != null);
      assertThat(running.phase()).isEqualTo(Phase.Copying);
      assertThat(running.message()).contains("line 1 in batches");

      run.edit(next -> next.limits = new ThrottleLimits(0, 0, 400, "SELECT 1"));
      JobStatus paused =
          run.await(
              "a pause",
              status ->
                  status.throttling() != null
                      && status.throttling().cause() == ThrottleState.Cause.Query);
      assertThat(paused.progress().rowsCopied()).isEqualTo(updatedRows());

      run.suspend(true).await("the suspension", JobStatus::suspended);
      assertThat(updatedRows()).isEqualTo(paused.progress().rowsCopied());

      run.edit(next -> next.limits = slow)
          .suspend(false)
          .await(
              "more progress",
              status -> status.progress().rowsCopied() > paused.progress().rowsCopied());
      run.edit(next -> next.hold = true).await(Phase.AwaitingCutover);
      int held = updatedRows();
      assertThat(held).isLessThan(ROWS);

      assertThat(run.cancel().await(Phase.Cancelled).message())
          .contains("has run on about " + held + " rows");
      assertThat(updatedRows()).isEqualTo(held);
    }

    finishAndAssertOnce(INCREMENT, UNSAFE);
  }

  @Test
  void afterAFailureOnlyLaterStatementsMayBeEdited() {
    Function<String, ScriptJob> folder =
        sql ->
            ScriptJob.ofVersions(
                "test",
                "versions",
                Topology.single(database.endpoint()),
                new ScriptSource.Versions(
                    VersionSource.of(
                        TestFolders.files("V1__count.sql", sql), VersionFormat.Auto, Map.of()),
                    "",
                    "",
                    List.of(),
                    Map.of()),
                Strategy.Auto);
    database.execute("UPDATE t SET n = 127 WHERE id = 9000");
    try (TestRunner run =
        TestRunner.start(folder.apply(INCREMENT), UNSAFE, JobStatus.NEW, TUNING)) {
      assertThat(run.await(Reason.InvalidValue).message())
          .contains(
              "Statement 2 of V1__count.sql has run on about",
              "up to and including id=" + updatedRows() + ".",
              "correct the rows")
          .doesNotContain("Nothing was changed");
    }
    database.execute("UPDATE t SET n = 0 WHERE id = 9000");

    try (TestRunner run = TestRunner.start(folder.apply(INCREMENT + " + 1"), UNSAFE)) {
      run.await(Reason.HistoryConflict);
    }
    try (TestRunner run =
        TestRunner.start(
            folder.apply(INCREMENT + "; CREATE TABLE later (id INT KEY)"),
            UNSAFE,
            JobStatus.NEW,
            TUNING)) {
      run.await(Phase.Completed);
    }

    assertThat(updatedRows()).isEqualTo(ROWS);
    assertThat(database.tables()).contains("later");
  }

  @Test
  @Tag("slow")
  void aChangedKeyOrAnEditedBoundStallsTheBatches() {
    database.execute("UPDATE t SET n = 127 WHERE id = 9000");
    try (TestRunner run = start(database.endpoint(), INCREMENT, UNSAFE)) {
      run.await(Reason.InvalidValue);
    }
    database.execute(
        "UPDATE t SET n = 0 WHERE id = 9000; ALTER TABLE t DROP PRIMARY KEY, ADD PRIMARY KEY (id"
            + " DESC)");
    try (TestRunner run = start(database.endpoint(), INCREMENT, UNSAFE)) {
      assertThat(run.await(Reason.HistoryConflict).message()).contains("has been changed since");
    }
    database.execute("ALTER TABLE t DROP PRIMARY KEY, ADD PRIMARY KEY (id)");
    String edit = "UPDATE _tw_work SET journal = REPLACE(journal, '%s', '%s')";
    database.execute(edit.formatted("\"text\":\"", "\"text\":\"0 OR "));
    try (TestRunner run = start(database.endpoint(), INCREMENT, UNSAFE)) {
      run.await(Reason.InvalidLedger);
    }
    database.execute(edit.formatted("0 OR ", ""));

    finishAndAssertOnce(INCREMENT, UNSAFE);
  }

  @Test
  @Tag("slow")
  void aBatchThatWouldOutlastMaxStallIsRepeatedInSmallerOnes() {
    String slowStart = INCREMENT + " + IF(id <= 10, SLEEP(0.2), 0)";

    finishAndAssertOnce(slowStart, edited(UNSAFE, next -> next.maxStall = Duration.ofSeconds(2)));
  }

  @Test
  void noneOfTheApplicationsWritesIsLost() {
    try (Writer writer = Writer.on(database, "orders").createTable().seed(ROWS)) {
      database.execute(
          "CREATE TABLE marks (id INT PRIMARY KEY, mark INT); INSERT INTO marks VALUES (1, 7)");
      database.execute(
          "ALTER TABLE orders ADD mark INT NOT NULL DEFAULT 0, STATS_AUTO_RECALC = 0"
              + " STATS_SAMPLE_PAGES = 1000; ANALYZE TABLE orders");
      writer.start().awaitCommits(5);
      try (TestRunner run =
          start(
              database.endpoint(),
              "UPDATE orders JOIN marks ON marks.id = 1 SET orders.mark = orders.mark + marks.mark",
              UNSAFE)) {
        assertThat(run.await(Phase.Completed).plan().steps().get(0).method()).isEqualTo("Batches");
      }
      writer.awaitCommits(5);
      writer.stop();

      writer.assertMatches(database);
      assertThat(database.value("SELECT MAX(mark) FROM orders")).isEqualTo("7");
    }
  }
}
