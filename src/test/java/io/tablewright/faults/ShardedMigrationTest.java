package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.common.Reason;
import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.ThrottleLimits;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A migration of several shards is cut over on none of them or on all. */
class ShardedMigrationTest {
  @AutoClose private final FaultProxy network = new FaultProxy();

  @AutoClose
  private final ScriptedMigration scenario =
      ScriptedMigration.severalShards(FaultServers.main(), FaultServers.other(), 300);

  private final TestDatabase low = scenario.databases().get(0);
  private final TestDatabase high = scenario.databases().get(1);

  private static boolean isChanged(TestDatabase shard) {
    return shard.query("SHOW COLUMNS FROM orders").size() == 5;
  }

  @Test
  void eachShardCopiesOnThreadsOfItsOwn() {
    CountDownLatch bothAtWork = new CountDownLatch(2);
    Tuning waitForBothShards =
        TestRunner.tuning(
            1_000,
            () -> {
              bothAtWork.countDown();
              await().until(() -> bothAtWork.getCount() == 0);
            });
    try (TestRunner run =
        TestRunner.start(
            scenario.job(network),
            edited(TestRunner.NO_HOLD, next -> next.threads = 1),
            JobStatus.NEW,
            waitForBothShards)) {
      assertThat(run.await(Phase.Completed).shards())
          .extracting(JobStatus.ShardProgress::rowsCopied)
          .containsExactly(
              (long) scenario.writer().read(low).size(),
              (long) scenario.writer().read(high).size());
      assertThat(run.events(JobEvent.Kind.Retrying)).isEmpty();
    }
    scenario.assertDone();
  }

  @Test
  void aShardThatCannotBeLockedHoldsTheOtherBack() throws SQLException {
    try (Connection report = high.connect()) {
      Jdbc.execute(report, "BEGIN; SELECT COUNT(*) FROM orders");
      try (TestRunner run = TestRunner.start(scenario.job(network), TestRunner.NO_HOLD)) {
        run.await(JobEvent.Kind.CutoverDeferred);
        assertThat(isChanged(low)).isFalse();
        Jdbc.execute(report, "COMMIT");
        run.await(Phase.Completed);
      }
    }
    scenario.assertDone();
  }

  @Test
  void aCutoverThatReachedOneShardIsCarriedForwardWhateverTheControlsSay() {
    scenario.writer().start();
    CompletableFuture<Void> crashed =
        network.at(
            Moment.BEFORE,
            statement -> statement.contains("RENAME TABLE `" + high.name()),
            () -> {
              await().until(() -> isChanged(low));
              network.crash();
            });
    TestRunner first = TestRunner.start(scenario.job(network), TestRunner.NO_HOLD);
    try (first) {
      first.await("the swap", _now -> crashed.isDone());
    }
    assertThat(List.of(isChanged(low), isChanged(high))).containsExactly(true, false);
    network.restore();

    Controls opposingControls =
        edited(
            TestRunner.HOLD,
            next -> {
              next.cancel = true;
              next.planHash = "another";
              next.limits = new ThrottleLimits(0, 0, 0, "SELECT 1");
            });
    try (TestRunner second =
        TestRunner.start(
            scenario.job(network), opposingControls, first.status(), TestRunner.TUNING)) {
      assertThat(second.await(Phase.Completed).shards())
          .extracting(JobStatus.ShardProgress::phase)
          .containsOnly(Phase.Completed);
    }
    scenario.assertDone();
  }

  @Test
  void aRowThatOneShardCannotTakeFailsAll() {
    high.execute("UPDATE orders SET revision = 1000 LIMIT 1");
    try (TestRunner run =
        TestRunner.start(
            MigrationJob.of(
                "test",
                "narrow",
                scenario.shards().topology(network),
                "ALTER TABLE orders MODIFY revision TINYINT NOT NULL",
                Strategy.Auto),
            TestRunner.NO_HOLD)) {
      assertThat(run.await(Phase.Failed).message()).contains(high.name());
    }
    assertThat(scenario.databases())
        .allSatisfy(shard -> assertThat(shard.tables()).containsExactly("orders"));
  }

  @Test
  void aShardThatJoinsAfterTheEndWaitsForTheHoldLikeAnyOther() {
    try (TestRunner alone =
        TestRunner.start(
            MigrationJob.of(
                "test",
                "script",
                Topology.single(network.endpoint(low)),
                scenario.sql(),
                Strategy.Auto),
            TestRunner.NO_HOLD)) {
      alone.await(Phase.Completed);
    }
    try (TestRunner grown = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      grown.await(Phase.AwaitingCutover);
      assertThat(grown.cancel().await(Phase.Cancelled).message())
          .contains("stays on the shards that had it before: low");
    }
    assertThat(List.of(isChanged(low), isChanged(high))).containsExactly(true, false);
  }

  @Test
  void aShardThatJoinsInMidCutoverStillNeedsAllowUnsafe() {
    String sql = "ALTER TABLE orders DROP note";
    CompletableFuture<Void> crashed =
        network.at(
            Moment.AFTER,
            statement -> statement.contains("RENAME TABLE `" + low.name()),
            network::crash);
    try (TestRunner alone =
        TestRunner.start(
            MigrationJob.of(
                "test", "drop", Topology.single(network.endpoint(low)), sql, Strategy.Copy),
            edited(TestRunner.NO_HOLD, next -> next.allowUnsafe = true))) {
      alone.await("the swap", _now -> crashed.isDone());
    }
    network.restore();
    try (TestRunner grown =
        TestRunner.start(
            MigrationJob.of(
                "test", "drop", scenario.shards().topology(network), sql, Strategy.Copy),
            TestRunner.NO_HOLD)) {
      assertThat(grown.await(Reason.KeyspaceChanged).message()).contains("Shard high", "note");
      assertThat(high.query("SHOW COLUMNS FROM orders")).hasSize(4);
      grown.edit(next -> next.allowUnsafe = true).await(Phase.Completed);
    }
    assertThat(scenario.databases())
        .allSatisfy(shard -> assertThat(shard.query("SHOW COLUMNS FROM orders")).hasSize(3));
  }
}
