package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Another connection writes to a migration's shadow table after its rows were verified. */
class ShadowWritesTest {
  /** The second change alters the primary key's type, so its shadow table needs a key map. */
  private static final List<String> CHANGES =
      List.of(
          "ALTER TABLE t MODIFY id BIGINT, ADD added INT DEFAULT 3",
          "ALTER TABLE t MODIFY id VARCHAR(9), ADD added INT DEFAULT 3");

  private static final String SETUP =
      "CREATE TABLE t (id INT PRIMARY KEY, v INT); INSERT INTO t VALUES (1, 1), (2, 2), (3, 3)";

  @AutoClose private final FaultProxy network = new FaultProxy();
  @AutoClose private final TestDatabase database = FaultServers.main().createDatabase();
  @AutoClose private final TestDatabase twin = FaultServers.main().createDatabase();

  static Stream<Arguments> writes() {
    return CHANGES.stream()
        .flatMap(
            change ->
                Stream.of(
                    Arguments.of(
                        change, "DELETE FROM %s WHERE id = 2", JobEvent.Kind.MismatchRepaired),
                    Arguments.of(
                        change,
                        "INSERT INTO %s (id, v) VALUES (9, 9)",
                        JobEvent.Kind.MismatchRepaired),
                    Arguments.of(
                        change, "UPDATE %s SET id = 7 WHERE v = 1", JobEvent.Kind.MismatchRepaired),
                    Arguments.of(change, "UPDATE %s SET added = 4", JobEvent.Kind.Completed),
                    Arguments.of(
                        change,
                        "SET binlog_format = STATEMENT; UPDATE %s SET v = 0",
                        JobEvent.Kind.Resync)));
  }

  @ParameterizedTest
  @MethodSource("writes")
  void atTheHold(String change, String write, JobEvent.Kind reported) {
    try (TestRunner run = startHeld(change)) {
      database.execute(write.formatted(shadow()));

      run.release().await(Phase.Completed);

      assertLikeTwin(change);
      assertThat(run.events(reported)).isNotEmpty();
    }
  }

  @Test
  void duringTheCopyOnlyTheDamagedRowIsReported() {
    database.execute(SETUP);
    String change = CHANGES.get(0);
    AtomicInteger chunks = new AtomicInteger();
    Runnable beforeChunk =
        () -> {
          if (chunks.incrementAndGet() == 2) {
            database.execute("UPDATE %s SET v = 0, added = 0".formatted(shadow()));
          }
        };
    Controls oneThread = edited(TestRunner.NO_HOLD, next -> next.threads = 1);

    try (TestRunner run =
        TestRunner.start(
            job(change), oneThread, JobStatus.NEW, TestRunner.tuning(1, beforeChunk))) {
      assertThat(run.await(Phase.Completed).progress().mismatches()).isEqualTo(1);
    }
    assertLikeTwin(change);
  }

  @ParameterizedTest
  @FieldSource("CHANGES")
  void justBeforeTheLock(String change) {
    try (TestRunner run = startHeld(change)) {
      CompletableFuture<Void> written =
          network.at(
              Moment.BEFORE,
              sql -> sql.startsWith("LOCK TABLES"),
              () -> database.execute("DELETE FROM " + shadow()));

      run.release().await(Phase.Completed);

      assertThat(written).isCompleted();
      assertLikeTwin(change);
      assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isNotEmpty();
    }
  }

  @ParameterizedTest
  @FieldSource("CHANGES")
  void whileNoProcessRuns(String change) {
    JobStatus stored;
    try (TestRunner first = startHeld(change)) {
      stored = first.status();
    }
    database.execute("DELETE FROM " + shadow() + " WHERE v = 3");

    try (TestRunner second =
        TestRunner.start(job(change), TestRunner.NO_HOLD, stored, TestRunner.TUNING)) {
      assertThat(second.await(Phase.Completed).progress().mismatches()).isEqualTo(1);
    }
    assertLikeTwin(change);
  }

  private Job job(String change) {
    return MigrationJob.of(
        "test", "change", Topology.single(network.endpoint(database)), change, Strategy.Copy);
  }

  private TestRunner startHeld(String change) {
    database.execute(SETUP);
    TestRunner run =
        TestRunner.start(job(change), edited(TestRunner.HOLD, next -> next.allowUnsafe = true));
    run.await(Phase.AwaitingCutover);
    return run;
  }

  private String shadow() {
    return database.tables().stream()
        .filter(table -> table.endsWith("_new_t"))
        .findFirst()
        .orElseThrow();
  }

  private void assertLikeTwin(String change) {
    twin.execute(SETUP + "; " + change);
    assertThat(database.query("SELECT * FROM t ORDER BY id"))
        .isEqualTo(twin.query("SELECT * FROM t ORDER BY id"));
  }
}
