package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Leftovers;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Changes that happen just before the cutover's lock, or after a runner has been replaced. */
class LateChangesTest {
  @AutoClose private final FaultProxy network = new FaultProxy();

  @Test
  void aReferenceTableThatDiffersOnlyUnderTheLockDefersTheCutover() {
    try (TestDatabase low = FaultServers.main().createDatabase();
        TestDatabase high = FaultServers.main().createDatabase();
        TestDatabase whole = FaultServers.other().createDatabase()) {
      List.of(low, high)
          .forEach(source -> source.execute("CREATE TABLE country (id INT PRIMARY KEY)"));
      Topology halves =
          new Topology(
              List.of(
                  new Shard("low", KeyRange.parse("-80"), network.endpoint(low)),
                  new Shard("high", KeyRange.parse("80-"), network.endpoint(high))),
              new Sharding(ShardingFunction.NUMERIC, "id", Map.of(), Set.of("country")));
      network.at(
          Moment.BEFORE,
          statement -> statement.contains("LOCK TABLES `" + high.name()),
          () -> high.execute("INSERT INTO country VALUES (7)"));
      try (TestRunner run =
          TestRunner.start(
              new MoveJob("test", "merge", halves, Topology.single(whole.endpoint()), Routing.NONE),
              TestRunner.NO_HOLD)) {
        assertThat(run.await(JobEvent.Kind.CutoverDeferred).message())
            .contains("reference table country");
        low.execute("INSERT INTO country VALUES (7)");
        run.await(Phase.Completed);
      }
      assertThat(whole.query("SELECT id FROM country")).containsExactly(List.of("7"));
    }
  }

  /**
   * If RENAME and UNLOCK were sent separately, an operator that froze between them would keep the
   * writers waiting until the server's idle timeout.
   */
  @Test
  void theSwapSendsUnlockInTheSameBatchAsTheRename() {
    try (PlainMigration scenario = PlainMigration.on(FaultServers.main(), 20)) {
      List<String> swaps = new CopyOnWriteArrayList<>();
      network.observe(
          statement ->
              swaps.addAll(statement.contains("RENAME TABLE") ? List.of(statement) : List.of()));
      try (TestRunner run = TestRunner.start(scenario.job(network), TestRunner.NO_HOLD)) {
        run.await(Phase.Completed);
      }
      assertThat(swaps).singleElement().asString().endsWith("UNLOCK TABLES");
    }
  }

  @Test
  void aReplacedProcessDoesNotStartCancelledWorkAgain() {
    try (PlainMigration scenario = PlainMigration.on(FaultServers.main(), 20);
        FaultProxy fresh = new FaultProxy();
        TestRunner first = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      first.await(Phase.AwaitingCutover);
      network.freeze();
      try (TestRunner second =
          TestRunner.start(
              scenario.job(fresh), TestRunner.HOLD, first.status(), TestRunner.TUNING)) {
        second.cancel().await(Phase.Cancelled);
      }
      first.release();
      network.thaw();

      first.await(Reason.Deposed);
      assertThat(scenario.database().tables()).containsExactly("orders");
    }
  }

  @Test
  void aKeyspaceThatGainsAShardStallsTheWork() {
    try (ScriptedMigration scenario =
        ScriptedMigration.severalShards(FaultServers.main(), FaultServers.other(), 20)) {
      TestDatabase first = scenario.databases().get(0);
      TestRunner alone =
          TestRunner.start(
              MigrationJob.of(
                  "test",
                  "script",
                  Topology.single(network.endpoint(first)),
                  scenario.sql(),
                  Strategy.Auto),
              TestRunner.HOLD);
      try (alone) {
        alone.await(Phase.AwaitingCutover);
      }
      try (TestRunner grown =
          TestRunner.start(
              scenario.job(network), TestRunner.NO_HOLD, alone.status(), TestRunner.TUNING)) {
        assertThat(grown.await(Reason.KeyspaceChanged).message()).contains(first.name());
      }
      assertThat(Leftovers.in(first)).singleElement().asString().contains("_new_");
    }
  }
}
