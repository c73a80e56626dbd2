package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.ThrottleLimits;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.plan.Estimate;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/**
 * The plan's estimate, as far as it does not depend on the machine's speed. dev/bench measures the
 * rest.
 */
class PlanEstimateTest {
  @AutoClose private final FaultProxy network = new FaultProxy();

  @Test
  void aLargeTableIsSampledAndItsBinlogIsForeseen() {
    List<String> samples = new CopyOnWriteArrayList<>();
    network.observe(
        statement -> {
          if (statement.contains("_tw_sample")) {
            samples.add(statement);
          }
        });
    try (MySqlServer server = MySqlServer.start(MySqlServer.Version.DEFAULT);
        PlainMigration scenario = PlainMigration.on(server, 120_000)) {
      scenario
          .database()
          .execute("UPDATE orders SET note = RPAD(note, 100, 'x'); OPTIMIZE TABLE orders");
      long before = binlogBytes(server);
      try (TestRunner run =
          TestRunner.start(
              scenario.job(network), TestRunner.NO_HOLD, JobStatus.NEW, Tuning.DEFAULT)) {
        Estimate estimate = run.await(Phase.Completed).plan().estimate();
        long written = binlogBytes(server) - before;
        assertThat(estimate.binlogBytes()).isBetween(written * 3 / 4, 2 * written);
        assertThat(estimate.indexBuildBytes()).isPositive();
      }
      assertThat(samples).anyMatch(statement -> statement.contains("SHA2("));
      assertThat(samples.get(samples.size() - 1)).startsWith("DROP TEMPORARY TABLE");
    }
  }

  @Test
  void theThrottleSetsTheLeastTimeForTheCopyAndForTheVerification() {
    Controls slow = edited(TestRunner.HOLD, next -> next.limits = new ThrottleLimits(0, 0, 1, ""));
    try (PlainMigration scenario = PlainMigration.on(FaultServers.main(), 500)) {
      scenario.database().execute("ANALYZE TABLE orders");
      try (TestRunner run = TestRunner.start(scenario.job(network), slow)) {
        Plan plan = run.await(Phase.Copying).plan();
        assertThat(plan.estimate().duration().toSeconds()).isBetween(900L, 1_100L);
        assertThat(plan.estimate().indexBuildBytes()).isZero();
      }
    }
  }

  private static long binlogBytes(MySqlServer server) {
    return server.query("SHOW BINARY LOGS").stream()
        .mapToLong(file -> Long.parseLong(file.get(1)))
        .sum();
  }
}
