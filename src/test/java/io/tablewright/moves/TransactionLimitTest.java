package io.tablewright.moves;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.TransactionLimits;
import io.tablewright.ledger.WorkId;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.move.Mode;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.ControlsBuilder;
import io.tablewright.testing.MySqlGroup;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.retention.RetentionCleanup;
import io.tablewright.transfer.retention.RetentionState;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Work on a server that refuses a transaction of more than 64 KiB, with rows of 2 KB. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class TransactionLimitTest {
  private static final String SETUP =
      """
      CREATE TABLE t (id INT NOT NULL, name VARCHAR(300) NOT NULL, tenant INT NOT NULL, n INT NOT NULL,
        body MEDIUMBLOB, PRIMARY KEY (name), UNIQUE KEY (id), KEY (tenant));\
      """;
  private static final String ROWS =
      "SELECT id, name, tenant, n, SHA2(body, 256) FROM t ORDER BY id";
  private static final Controls UNSAFE =
      ControlsBuilder.edited(TestRunner.HOLD, next -> next.allowUnsafe = true);

  @AutoClose
  private final MySqlServer server =
      MySqlServer.start(Version.DEFAULT, "--max-binlog-cache-size=65536", "--local-infile=ON");

  /** Each of the application's transactions stays below the limit. */
  private static void inSmallTransactions(TestDatabase database, String statement) {
    database.execute(
        IntStream.range(0, 30).mapToObj(i -> statement.formatted(10 * i)).collect(joining(";")));
  }

  private static TestDatabase filled(MySqlServer on) {
    TestDatabase database = on.createDatabase();
    database.execute(SETUP);
    inSmallTransactions(
        database,
        """
        INSERT INTO t WITH RECURSIVE s (i) AS (SELECT %d UNION ALL SELECT i + 1 FROM s WHERE i %% 10 < 9)
        SELECT i, RPAD(i, 250, 'x'), 7, 0, REPEAT(RANDOM_BYTES(1000), 2) FROM s\
        """);
    return database;
  }

  private static Job migration(TestDatabase database, String change) {
    return MigrationJob.of(
        "test",
        "limit",
        Topology.single(database.endpoint()),
        "ALTER TABLE t " + change,
        Strategy.Copy);
  }

  /** Changes every row while the job is suspended, so that one round has to sync them all. */
  private static List<List<String>> changeEveryRow(TestRunner run, TestDatabase database) {
    run.await(Phase.AwaitingCutover);
    run.suspend(true).await("the suspension", JobStatus::suspended);
    inSmallTransactions(database, "UPDATE t SET n = n + 1 WHERE id - %d BETWEEN 0 AND 9");
    List<List<String>> expected = database.query(ROWS);
    run.suspend(false);
    return expected;
  }

  private static void migrateAndRevert(TestDatabase database, String change) {
    Job job = migration(database, change);
    try (TestRunner run = TestRunner.start(job, UNSAFE)) {
      List<List<String>> expected = changeEveryRow(run, database);
      run.release().await(Phase.Completed);
      assertThat(database.query(ROWS)).isEqualTo(expected);
      assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isEmpty();
    }
    inSmallTransactions(database, "UPDATE t SET n = n + 1 WHERE id - %d BETWEEN 0 AND 9");
    inSmallTransactions(database, "DELETE FROM t WHERE id - %d BETWEEN 0 AND 2");
    List<List<String>> expected = database.query(ROWS);
    TwoDatabases.finish(job, TwoDatabases.REVERT);
    assertThat(database.query(ROWS)).isEqualTo(expected);
  }

  static List<String> changes() {
    return Sample.everyNth(
        2, List.of("MODIFY name VARBINARY(300) NOT NULL", "MODIFY n BIGINT NOT NULL"));
  }

  @ParameterizedTest
  @MethodSource("changes")
  void aMigrationAndItsRevertComplete(String change) {
    try (TestDatabase database = filled(server)) {
      migrateAndRevert(database, change);
    }
  }

  /** A transaction that has created a temporary table is logged even if it is rolled back. */
  @Test
  @Tag("slow")
  void refusedTransactionsLeaveAReplicaRunning() {
    try (MySqlServer replica = server.startReplica();
        TestDatabase database = filled(server)) {
      migrateAndRevert(database, "MODIFY name VARBINARY(300) NOT NULL");
      database.execute("UPDATE t SET n = 9 WHERE id = 5");
      await()
          .ignoreExceptions()
          .untilAsserted(
              () -> assertThat(database.on(replica).query(ROWS)).isEqualTo(database.query(ROWS)));
    }
  }

  @Test
  void aTenantIsMovedAndPurged() {
    try (TestDatabase source = filled(server);
        TestDatabase target = server.createDatabase()) {
      target.execute(SETUP);
      Job job = TwoDatabases.job("move", source, target, Tenants.SEVEN, Mode.Move);
      try (TestRunner run = TestRunner.start(job, TestRunner.HOLD)) {
        List<List<String>> expected = changeEveryRow(run, source);
        run.release().await(Phase.Completed);
        assertThat(target.query(ROWS)).isEqualTo(expected);
      }
      RetentionState.of(
          job,
          ControlsBuilder.edited(
              TestRunner.NO_HOLD,
              next -> {
                next.purge = true;
                next.retain = Duration.ZERO;
              }));
      new RetentionCleanup(source.endpoint(), _work -> true).run();
      assertThat(source.query(ROWS)).isEmpty();
    }
  }

  @Test
  void aRowOverTheLimitStallsTheWorkUntilTheLimitIsRaised() {
    try (TestDatabase database = filled(server)) {
      assertStallsByName(database, "max_binlog_cache_size");
    }
  }

  /** The binlog cache lets one event of any size pass, so the row is replaced, which takes two. */
  private static void assertStallsByName(TestDatabase database, String variable) {
    String raise = "SET GLOBAL %s = 1048576".formatted(variable);
    String lower = "SET GLOBAL %s = 65536".formatted(variable);
    try (TestRunner run = TwoDatabases.held(migration(database, "ADD extra INT"))) {
      run.suspend(true).await("the suspension", JobStatus::suspended);
      database.server().execute(raise);
      database.execute("INSERT INTO t VALUES (500, '150', 7, 0, REPEAT('x', 100000))");
      run.suspend(false).await(Phase.AwaitingCutover);
      await().until(() -> database.value("SELECT COUNT(*) FROM " + shadow(database)).equals("301"));
      run.suspend(true).await("the suspension", JobStatus::suspended);
      database.execute("UPDATE t SET n = 1 WHERE id = 500");
      List<List<String>> expected = database.query(ROWS);
      database.server().execute(lower);
      run.suspend(false);
      JobStatus status = run.await(Reason.RowTooLarge);
      assertThat(status.problem().severity()).isEqualTo(Problem.Severity.NEEDS_ACTION);
      assertThat(status.message())
          .containsPattern("Row name='?150'? of " + database.name())
          .contains("SET PERSIST " + variable);
      database.server().execute(raise);
      run.release().await(Phase.Completed);
      assertThat(database.query(ROWS)).isEqualTo(expected);
    } finally {
      database.server().execute(lower);
    }
  }

  private static String shadow(TestDatabase database) {
    return database.tables().stream()
        .filter(name -> name.endsWith("_new_t"))
        .findFirst()
        .orElseThrow();
  }

  @Test
  @Tag("slow")
  void aGroupsLimitIsKeptToo() {
    try (MySqlGroup group =
        MySqlGroup.start(2, "--group-replication-transaction-size-limit=65536")) {
      TestDatabase database = filled(group.member(0));
      migrateAndRevert(database, "MODIFY name VARBINARY(300) NOT NULL");
      await()
          .ignoreExceptions()
          .untilAsserted(
              () ->
                  assertThat(database.on(group.member(1)).query(ROWS))
                      .isEqualTo(database.query(ROWS)));
      assertStallsByName(filled(group.member(0)), "group_replication_transaction_size_limit");
    }
  }

  /**
   * A member that is leaving its group refuses commits with error 3100 too. The test throws that
   * error, since it lasts only a moment.
   */
  @Test
  @Tag("slow")
  void aMemberThatStopsIsNotMistakenForALimit() {
    try (MySqlGroup group = MySqlGroup.start(1)) {
      TestDatabase test = filled(group.member(0));
      try (OwnedDatabase database =
          OwnedDatabase.open(test.endpoint(), new WorkId("Test", "test", "stop", ""))) {
        database.ledger().takeOver();
        group.member(0).execute("STOP GROUP_REPLICATION");
        SqlError refused =
            new SqlError(test.endpoint(), new SQLException("Error on observer", "HY000", 3100));
        assertThatThrownBy(
                () ->
                    TransactionLimits.writeOrStall(
                        List.of(database),
                        () -> "A row",
                        () -> {
                          throw refused;
                        }))
            .isInstanceOfSatisfying(
                SqlError.class,
                e -> assertThat(e.toProblem().severity()).isEqualTo(Problem.Severity.WAIT));
      }
    }
  }
}
