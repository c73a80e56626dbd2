package io.tablewright.cases;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What stops the revert of a migration, and that a revert needs no second copy. */
class RevertTest {
  private static final String SETUP =
      """
      CREATE TABLE parent (id INT PRIMARY KEY);
      CREATE TABLE t (id INT PRIMARY KEY, price DECIMAL(6,2), code CHAR(2), must INT NOT NULL, parent INT, UNIQUE KEY one_code (code), CONSTRAINT under FOREIGN KEY (parent) REFERENCES parent (id));
      CREATE TABLE checked (id INT PRIMARY KEY, CONSTRAINT small CHECK (id < 9));
      CREATE TABLE ranged (id INT PRIMARY KEY, KEY again (id)) PARTITION BY RANGE (id) (PARTITION p0 VALUES LESS THAN (10));
      INSERT INTO parent VALUES (1);
      INSERT INTO t VALUES (1, 1.25, 'aa', 1, 1)\
      """;

  @AutoClose private final TestDatabase live = MySqlServer.shared(Version.DEFAULT).createDatabase();

  private Job migrated(String sql) {
    Job job = CaseRunner.migration(live, sql, Strategy.Auto);
    assertThat(CaseRunner.finish(job, CaseRunner.HOLD).phase()).isEqualTo(Phase.Completed);
    return job;
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "ALTER TABLE t MODIFY id BIGINT | INSERT INTO t (id, must) VALUES (3000000000, 1) | DELETE"
            + " FROM t WHERE id > 1 | id=3000000000 of %s.t does not fit the old definition",
        "ALTER TABLE t MODIFY price DECIMAL(8,4) | UPDATE t SET price = 1.2345 | UPDATE t SET price"
            + " = 1.25 | column price would be rounded",
        "ALTER TABLE t MODIFY code VARCHAR(2) | UPDATE t SET code = 'a ' | UPDATE t SET code = 'aa'"
            + " | column code would be rounded or cut",
        "ALTER TABLE t DROP must | INSERT INTO t (id) VALUES (2) | DELETE FROM t WHERE id = 2 |"
            + " column must is NULL",
        "DROP INDEX one_code ON t | INSERT INTO t (id, code, must) VALUES (2, 'aa', 1) | DELETE"
            + " FROM t WHERE id = 2 | unique key one_code",
        "ALTER TABLE t DROP FOREIGN KEY under | DELETE FROM parent | INSERT INTO parent VALUES (1)"
            + " | has no parent",
        "DROP TABLE t | DELETE FROM parent | INSERT INTO parent VALUES (1) | has no parent",
        "DROP TABLE t | CREATE TABLE t (other INT) | DROP TABLE t | already exists",
        "ALTER TABLE checked DROP CHECK small, MODIFY id BIGINT | INSERT INTO checked VALUES (10) |"
            + " DELETE FROM checked | check constraint small",
        "ALTER TABLE ranged ADD PARTITION (PARTITION p1 VALUES LESS THAN (20)) | INSERT INTO ranged"
            + " VALUES (15) | DELETE FROM ranged | Partition p1",
        "ALTER TABLE ranged ADD PARTITION (PARTITION p1 VALUES LESS THAN (20)); DROP INDEX again ON"
            + " ranged | INSERT INTO ranged VALUES (15) | DELETE FROM ranged | matches no"
            + " partition",
        "ALTER TABLE t MODIFY id BIGINT | ALTER TABLE t ADD later INT | ALTER TABLE t DROP later |"
            + " it has `later` int"
      })
  @Execution(ExecutionMode.CONCURRENT)
  void stopsAndChangesNothingUntilTheObstacleIsGone(
      String sql, String obstacle, String cure, String said) {
    live.execute(SETUP);
    List<String> rowsBefore = Dump.rows(live);
    Job job = migrated(sql);
    live.execute(obstacle);
    List<Object> before = List.of(Dump.of(live), live.tables());

    JobStatus stopped = CaseRunner.finish(job, CaseRunner.REVERT);

    assertThat(stopped.phase()).isEqualTo(Phase.Completed);
    assertThat(stopped.message())
        .startsWith("The revert has stopped.")
        .contains(said.formatted(live.name()));
    assertThat(List.of(Dump.of(live), live.tables())).isEqualTo(before);
    live.execute(cure);
    assertThat(CaseRunner.finish(job, CaseRunner.REVERT).message())
        .startsWith("The old definition is back");
    assertThat(Dump.rows(live)).isEqualTo(rowsBefore);
  }

  @Test
  void stopsAtAnOldRowWhoseNewKeyWasNull() {
    try (TestDatabase lax = CaseServers.lax().createDatabase()) {
      lax.execute(
          "CREATE TABLE t (id INT PRIMARY KEY, k INT, UNIQUE KEY by_k (k)); INSERT INTO t VALUES"
              + " (1, NULL), (2, 2)");
      Job job =
          CaseRunner.migration(
              lax,
              "ALTER TABLE t MODIFY k INT NOT NULL, DROP PRIMARY KEY, ADD PRIMARY KEY (k)",
              Strategy.Auto);
      assertThat(CaseRunner.finish(job, CaseRunner.HOLD).phase()).isEqualTo(Phase.Completed);
      lax.execute("DELETE FROM t WHERE id = 1");
      assertThat(CaseRunner.finish(job, CaseRunner.REVERT).message())
          .contains("has NULL in column k");
      String old =
          lax.tables().stream().filter(name -> name.endsWith("_old_t")).findFirst().orElseThrow();
      lax.execute("UPDATE " + old + " SET k = 0 WHERE k IS NULL");
      assertThat(CaseRunner.finish(job, CaseRunner.REVERT).phase()).isEqualTo(Phase.Reverted);
      assertThat(lax.query("SELECT id FROM t")).containsExactly(List.of("2"));
    }
  }

  @Test
  void isTooLateOnceRetainHasPassed() {
    live.execute(SETUP);

    assertThat(
            CaseRunner.finish(
                    migrated("ALTER TABLE t ADD b INT"),
                    edited(CaseRunner.REVERT, next -> next.retain = Duration.ZERO))
                .problem()
                .reason())
        .isEqualTo(Reason.RetentionEnded);
  }

  @Test
  void followsAWriterWithoutCopyingAgain() {
    try (Writer writer = Writer.on(live, "orders").createTable().seed(1_000)) {
      live.execute("ALTER TABLE orders ADD twice INT; UPDATE orders SET twice = 2 * id");
      writer.start();
      Job job = migrated("ALTER TABLE orders MODIFY id BIGINT NOT NULL AUTO_INCREMENT, DROP twice");
      writer.awaitCommits(100);
      AtomicInteger chunks = new AtomicInteger();

      try (TestRunner run =
          TestRunner.start(
              job,
              CaseRunner.REVERT,
              JobStatus.NEW,
              TestRunner.tuning(100, chunks::incrementAndGet))) {
        assertThat(run.await("the hold", JobStatus::verified).phase()).isEqualTo(Phase.Reverting);
        writer.awaitCommits(50);
        run.release().await(Phase.Reverted);
        assertThat(run.events(JobEvent.Kind.Resync)).isEmpty();
      }

      writer.awaitCommits(10);
      writer.assertMatches(live);
      assertThat(chunks).hasValue(0);
      assertThat(
              live.value(
                  "SELECT COUNT(*) FROM orders WHERE NOT twice <=> 2 * id AND note LIKE 'seed%'"))
          .isEqualTo("0");
      assertThat(
              Long.parseLong(
                  live.value("SELECT COUNT(*) FROM orders WHERE twice = 2 * id AND revision > 0")))
          .isPositive();
    }
  }

  @Test
  void canBeCancelledAndNeitherMigrationNorRevertRunsTwice() {
    live.execute(SETUP);
    Job job = migrated("ALTER TABLE t MODIFY id BIGINT");
    try (TestRunner run = TestRunner.start(job, CaseRunner.REVERT)) {
      run.await("the hold", JobStatus::verified);
      assertThat(run.edit(next -> next.revert = false).await(Phase.Completed).message())
          .contains("called off");
    }
    assertThat(CaseRunner.finish(job, CaseRunner.REVERT).phase()).isEqualTo(Phase.Reverted);
    List<Object> reverted = List.of(Dump.of(live), live.tables());

    assertThat(
            Stream.of(CaseRunner.REVERT, CaseRunner.HOLD)
                .map(controls -> CaseRunner.finish(job, controls).phase()))
        .containsOnly(Phase.Reverted);
    assertThat(List.of(Dump.of(live), live.tables())).isEqualTo(reverted);
  }

  @Test
  void cancelsWorkThatHasNotBeenCutOver() {
    live.execute(SETUP);

    assertThat(
            CaseRunner.finish(
                    CaseRunner.migration(live, "ALTER TABLE t ADD b INT"), CaseRunner.REVERT)
                .phase())
        .isEqualTo(Phase.Cancelled);
    assertThat(live.tables()).noneMatch(table -> table.startsWith("_tw_"));
  }
}
