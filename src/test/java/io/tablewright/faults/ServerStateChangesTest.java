package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.retention.RetentionCleanup;
import io.tablewright.transfer.retention.RetentionState;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A setting or an object on the server changes after the job has read it. */
class ServerStateChangesTest {
  private static final Controls HOLD = edited(TestRunner.HOLD, next -> next.allowUnsafe = true);

  /** No other test shares this server, so its global settings may be changed. */
  private final MySqlServer server =
      MySqlServer.shared(MySqlServer.Version.DEFAULT, "--default-time-zone=+01:00");

  @AutoClose private final TestDatabase database = server.createDatabase();

  private Job job() {
    database.execute(
        """
        CREATE TABLE orders (id INT PRIMARY KEY, paid INT, placed TIMESTAMP NULL);
        INSERT INTO orders VALUES (1, 0, FROM_UNIXTIME(86400)), (2, 0, FROM_UNIXTIME(86400))\
        """);
    return MigrationJob.of(
        "test",
        "convert",
        Topology.single(database.endpoint()),
        "ALTER TABLE orders MODIFY placed DATETIME",
        Strategy.Copy);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          CREATE VIEW detour AS SELECT * FROM orders | UPDATE detour SET paid = 1 | DROP VIEW detour
          CREATE TABLE detour (n INT); CREATE TRIGGER pay AFTER INSERT ON detour FOR EACH ROW UPDATE orders SET paid = 1 | INSERT INTO detour VALUES (1) | DROP TRIGGER pay
          """)
  void aStatementFormatWriteIsAppliedThoughItsViewOrTriggerWasDropped(
      String create, String write, String drop) {
    server.execute("GRANT SELECT, TRIGGER ON *.* TO " + database.name());
    try (TestRunner run = TestRunner.start(job(), HOLD)) {
      run.await(Phase.AwaitingCutover);
      run.suspend(true).await("the suspension", JobStatus::suspended);

      database.execute(create);
      server.execute("USE " + database.name(), "SET binlog_format = STATEMENT", write);
      database.execute(drop);

      run.suspend(false).release().await(Phase.Completed);
    }
    assertThat(database.value("SELECT SUM(paid) FROM orders")).isEqualTo("2");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void allRowsAreConvertedInTheTimeZoneOfTheCutover(boolean suspended) {
    try (TestRunner run = TestRunner.start(job(), HOLD)) {
      run.await(Phase.AwaitingCutover);
      if (suspended) {
        run.suspend(true).await("the suspension", JobStatus::suspended);
      }

      server.execute("SET GLOBAL time_zone = '+05:00'");
      database.execute("UPDATE orders SET paid = 1 WHERE id = 2");

      run.suspend(false).release().await(Phase.Completed);
    } finally {
      server.execute("SET GLOBAL time_zone = '+01:00'");
    }
    assertThat(database.value("SELECT GROUP_CONCAT(HOUR(placed) ORDER BY id) FROM orders"))
        .isEqualTo("5,5");
  }

  @Test
  void noValueIsTruncatedAfterStrictModeIsTurnedOff() {
    database.execute(
        "CREATE TABLE memo (id INT PRIMARY KEY, note VARCHAR(9)); INSERT INTO memo VALUES (1,"
            + " 'a')");
    Job job =
        MigrationJob.of(
            "test",
            "narrow",
            Topology.single(database.endpoint()),
            "ALTER TABLE memo MODIFY note VARCHAR(3)",
            Strategy.Copy);
    try (TestRunner run = TestRunner.start(job, TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      run.suspend(true).await("the suspension", JobStatus::suspended);

      server.execute("SET GLOBAL sql_mode = ''");
      database.execute("UPDATE memo SET note = 'too long'");

      assertThat(run.suspend(false).release().awaitEnd().phase()).isEqualTo(Phase.Failed);
    } finally {
      server.execute("SET GLOBAL sql_mode = DEFAULT");
    }
    assertThat(database.value("SELECT note FROM memo")).isEqualTo("too long");
  }

  @Test
  void aRetainedTableIsKeptIfRetainIsRaisedJustBeforeTheDrop() {
    Job job = job();
    try (TestRunner run = TestRunner.start(job, HOLD)) {
      run.release().await(Phase.Completed);
    }
    RetentionState.of(job, edited(HOLD, next -> next.retain = Duration.ZERO));
    AtomicInteger readings = new AtomicInteger();

    new RetentionCleanup(
            database.endpoint(),
            _work -> {
              if (readings.incrementAndGet() == 2) {
                assertThat(RetentionState.of(job, HOLD).retained()).hasSize(1);
              }
              return true;
            })
        .run();

    assertThat(readings).hasValueGreaterThan(1);
    assertThat(database.tables()).anyMatch(table -> table.endsWith("_old_orders"));
  }

  @Test
  void aRevertKeepsAColumnThatWasAddedBeforeTheSwapWasRecorded() {
    database.execute("CREATE TABLE t (id INT PRIMARY KEY); INSERT INTO t VALUES (1)");
    try (FaultProxy network = new FaultProxy()) {
      Job job =
          MigrationJob.of(
              "test",
              "widen",
              Topology.single(network.endpoint(database)),
              "ALTER TABLE t MODIFY id BIGINT",
              Strategy.Copy);
      CompletableFuture<Void> crashed =
          network.at(
              FaultProxy.Moment.AFTER,
              statement -> statement.contains("RENAME TABLE `" + database.name()),
              network::crash);
      try (TestRunner run = TestRunner.start(job, TestRunner.NO_HOLD)) {
        run.await("the swap", _now -> crashed.isDone());
      }
      database.execute("ALTER TABLE t ADD later INT; UPDATE t SET later = 7");
      network.restore();

      try (TestRunner run =
          TestRunner.start(job, edited(TestRunner.NO_HOLD, next -> next.revert = true))) {
        assertThat(run.awaitEnd().message()).contains("cannot be reverted", "later");
      }
    }
    assertThat(database.value("SELECT later FROM t")).isEqualTo("7");
  }
}
