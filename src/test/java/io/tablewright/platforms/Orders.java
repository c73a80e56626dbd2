package io.tablewright.platforms;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.Routing;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import java.util.Set;

/** A table with a writer, and the work that the tests of this package run on it. */
record Orders(TestDatabase database, Writer writer) implements AutoCloseable {
  static Orders on(MySqlServer server) {
    TestDatabase database = server.createDatabase();
    return new Orders(database, Writer.on(database, "orders").createTable().seed(600));
  }

  static Job migration(Endpoint endpoint, String sql) {
    return MigrationJob.of("test", "change", Topology.single(endpoint), sql, Strategy.Copy);
  }

  static Job widen(Endpoint endpoint) {
    return migration(endpoint, "ALTER TABLE orders MODIFY id BIGINT NOT NULL AUTO_INCREMENT");
  }

  static Job move(Endpoint from, Endpoint to) {
    return new MoveJob("test", "move", Topology.single(from), Topology.single(to), Routing.NONE);
  }

  /**
   * Runs the job to completion while the writer writes, and fails if it was retried or resynced.
   */
  void complete(Job job, Controls controls) {
    writer.start();
    try (TestRunner run = TestRunner.start(job, controls.held())) {
      awaitWithoutProblem(run, Phase.AwaitingCutover);
      writer.awaitCommits(10);
      awaitWithoutProblem(run.release(), Phase.Completed);
      assertThat(run.events())
          .noneMatch(
              event ->
                  Set.of(JobEvent.Kind.Retrying, JobEvent.Kind.Stalled, JobEvent.Kind.Resync)
                      .contains(event.kind()));
    } finally {
      writer.stop();
    }
  }

  static void awaitWithoutProblem(TestRunner run, Phase phase) {
    assertThat(
            run.await(phase.name(), now -> now.phase() == phase || now.problem() != null).problem())
        .isNull();
  }

  void assertWidened() {
    writer.assertMatches(database);
    assertThat(database.query("SHOW CREATE TABLE orders").get(0).get(1)).contains("`id` bigint");
  }

  @Override
  public void close() {
    writer.close();
    database.close();
  }
}
