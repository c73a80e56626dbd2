package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;

/**
 * Runs a migration during which one transaction inserts a million rows. It is started in a separate
 * JVM, so that the test can limit the heap.
 */
final class MillionRows {
  private MillionRows() {}

  public static void main(String[] arguments) {
    try (TestDatabase database = FaultServers.main().createDatabase()) {
      database.execute("CREATE TABLE bulk (id INT PRIMARY KEY, twice INT NOT NULL)");
      Job job =
          MigrationJob.of(
              "test",
              "bulk",
              Topology.single(database.endpoint()),
              "ALTER TABLE bulk ADD added INT",
              Strategy.Copy);
      try (TestRunner run = TestRunner.start(job, TestRunner.HOLD, JobStatus.NEW, Tuning.DEFAULT)) {
        run.await(Phase.AwaitingCutover);
        database.execute(
            """
            INSERT INTO bulk
            WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 999)
            SELECT a.i * 1000 + b.i AS id, 2 * (a.i * 1000 + b.i) FROM n a, n b ORDER BY id\
            """);
        run.release().await(Phase.Completed);
      }
      assertThat(
              database.query(
                  "SELECT COUNT(*), MIN(id), MAX(id), SUM(twice = 2 * id), COUNT(added) FROM bulk"))
          .containsExactly(List.of("1000000", "0", "999999", "1000000", "0"));
    }
  }
}
