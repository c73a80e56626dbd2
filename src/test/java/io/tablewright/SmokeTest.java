package io.tablewright;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/**
 * One migration and one move under a writer, so that {@code dev/test quick} meets a real server.
 */
class SmokeTest {
  private final MySqlServer server = MySqlServer.shared(MySqlServer.Version.DEFAULT);

  @AutoClose private final TestDatabase source = server.createDatabase();
  @AutoClose private final TestDatabase target = server.createDatabase();

  @Test
  void aMigrationKeepsEveryAcknowledgedWrite() {
    Job job =
        MigrationJob.of(
            "test",
            "widen",
            Topology.single(source.endpoint()),
            "ALTER TABLE orders MODIFY id BIGINT NOT NULL AUTO_INCREMENT",
            Strategy.Auto);

    runUnderWrites(job, source);

    assertThat(source.query("SHOW CREATE TABLE orders").get(0).get(1)).contains("`id` bigint");
  }

  @Test
  void aMoveKeepsEveryAcknowledgedWrite() {
    Job job =
        new MoveJob(
            "test",
            "move",
            Topology.single(source.endpoint()),
            Topology.single(target.endpoint()),
            Routing.NONE);

    runUnderWrites(job, target);

    assertThat(source.tables()).doesNotContain("orders");
  }

  private void runUnderWrites(Job job, TestDatabase result) {
    try (Writer writer = Writer.on(source, "orders").createTable().seed(500).start();
        TestRunner runner = TestRunner.start(job, TestRunner.HOLD)) {
      runner.await(Phase.AwaitingCutover);
      writer.awaitCommits(20);
      runner.release().await(Phase.Completed);
      writer.assertMatches(result);
    }
  }
}
