package io.tablewright.faults;

import io.tablewright.common.Reason;
import io.tablewright.faults.Network.Moment;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.Migration;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.Run;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Limits;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.progress.Notice;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.progress.Snapshot;
import static io.tablewright.testing.ControlsBuilder.edited;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A migration of several shards is cut over on none of them or on all. */
class ShardsTest {
  @AutoClose private final Network network = new Network();

  @AutoClose
  private final ScriptedMigration scenario =
      ScriptedMigration.severalShards(Servers.main(), Servers.other(), 300);

  private final TestDatabase low = scenario.databases().get(0);
  private final TestDatabase high = scenario.databases().get(1);

  private static boolean isChanged(TestDatabase shard) {
    return shard.query("SHOW COLUMNS FROM orders").size() == 5;
  }

  @Test
  void eachShardCopiesOnThreadsOfItsOwn() {
    CountDownLatch bothAtWork = new CountDownLatch(2);
    Tuning meeting =
        Run.tuning(
            1_000,
            () -> {
              bothAtWork.countDown();
              await().until(() -> bothAtWork.getCount() == 0);
            });
    try (Run run =
        Run.start(
            scenario.job(network),
            edited(Run.GO, next -> next.threads = 1),
            Snapshot.NEW,
            meeting)) {
      assertThat(run.await(Phase.Completed).shards())
          .extracting(Snapshot.ShardProgress::rowsCopied)
          .containsExactly(
              (long) scenario.writer().read(low).size(),
              (long) scenario.writer().read(high).size());
      assertThat(run.notices(Notice.Kind.Retrying)).isEmpty();
    }
    scenario.assertDone();
  }

  @Test
  void aShardThatCannotBeLockedHoldsTheOtherBack() throws SQLException {
    try (Connection report = high.connect()) {
      Jdbc.execute(report, "BEGIN; SELECT COUNT(*) FROM orders");
      try (Run run = Run.start(scenario.job(network), Run.GO)) {
        run.await(Notice.Kind.CutoverDeferred);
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
            statement -> statement.startsWith("RENAME TABLE `" + high.name()),
            () -> {
              await().until(() -> isChanged(low));
              network.crash();
            });
    Run first = Run.start(scenario.job(network), Run.GO);
    try (first) {
      first.await("the swap", _now -> crashed.isDone());
    }
    assertThat(List.of(isChanged(low), isChanged(high))).containsExactly(true, false);
    network.restore();

    Controls against =
        edited(
            Run.HOLD,
            next -> {
              next.cancel = true;
              next.planHash = "another";
              next.limits = new Limits(0, 0, 0, "SELECT 1");
            });
    try (Run second = Run.start(scenario.job(network), against, first.snapshot(), Run.TUNING)) {
      assertThat(second.await(Phase.Completed).shards())
          .extracting(Snapshot.ShardProgress::phase)
          .containsOnly(Phase.Completed);
    }
    scenario.assertDone();
  }

  @Test
  void aRowThatOneShardCannotTakeFailsAll() {
    high.execute("UPDATE orders SET revision = 1000 LIMIT 1");
    try (Run run =
        Run.start(
            Migration.of(
                "test",
                "narrow",
                scenario.shards().topology(network),
                "ALTER TABLE orders MODIFY revision TINYINT NOT NULL",
                Strategy.Auto),
            Run.GO)) {
      assertThat(run.await(Phase.Failed).message()).contains(high.name());
    }
    assertThat(scenario.databases())
        .allSatisfy(shard -> assertThat(shard.tables()).containsExactly("orders"));
  }

  @Test
  void aShardThatJoinsAfterTheEndWaitsForTheHoldLikeAnyOther() {
    try (Run alone =
        Run.start(
            Migration.of(
                "test",
                "script",
                Topology.single(network.endpoint(low)),
                scenario.sql(),
                Strategy.Auto),
            Run.GO)) {
      alone.await(Phase.Completed);
    }
    try (Run grown = Run.start(scenario.job(network), Run.HOLD)) {
      grown.await(Phase.AwaitingCutover);
      assertThat(grown.cancel().await(Phase.Cancelled).message())
          .contains("stays on the shards that had it before: low");
    }
    assertThat(List.of(isChanged(low), isChanged(high))).containsExactly(true, false);
  }

  @Test
  void aShardThatJoinsInMidCutoverLosesNothingUnasked() {
    String sql = "ALTER TABLE orders DROP note";
    CompletableFuture<Void> crashed =
        network.at(
            Moment.AFTER,
            statement -> statement.startsWith("RENAME TABLE `" + low.name()),
            network::crash);
    try (Run alone =
        Run.start(
            Migration.of(
                "test", "drop", Topology.single(network.endpoint(low)), sql, Strategy.Copy),
            edited(Run.GO, next -> next.allowUnsafe = true))) {
      alone.await("the swap", _now -> crashed.isDone());
    }
    network.restore();
    try (Run grown =
        Run.start(
            Migration.of("test", "drop", scenario.shards().topology(network), sql, Strategy.Copy),
            Run.GO)) {
      assertThat(grown.await(Reason.KeyspaceChanged).message()).contains("Shard high", "note");
      assertThat(high.query("SHOW COLUMNS FROM orders")).hasSize(4);
      grown.edit(next -> next.allowUnsafe = true).await(Phase.Completed);
    }
    assertThat(scenario.databases())
        .allSatisfy(shard -> assertThat(shard.query("SHOW COLUMNS FROM orders")).hasSize(3));
  }
}
