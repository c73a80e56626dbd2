package io.tablewright.faults;

import io.tablewright.common.Reason;
import io.tablewright.faults.Network.Moment;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.Migration;
import io.tablewright.move.job.Move;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Run;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.progress.Notice;
import io.tablewright.transfer.progress.Phase;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Things that change at the last moment, or after a process has lost its work. */
class LateChangesTest {
  @AutoClose private final Network network = new Network();

  @Test
  void aReferenceTableThatDiffersOnlyUnderTheLockDefersTheCutover() {
    try (TestDatabase low = Servers.main().createDatabase();
        TestDatabase high = Servers.main().createDatabase();
        TestDatabase whole = Servers.other().createDatabase()) {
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
      try (Run run =
          Run.start(
              new Move("test", "merge", halves, Topology.single(whole.endpoint()), Routing.NONE),
              Run.GO)) {
        assertThat(run.await(Notice.Kind.CutoverDeferred).message())
            .contains("reference table country");
        low.execute("INSERT INTO country VALUES (7)");
        run.await(Phase.Completed);
      }
      assertThat(whole.query("SELECT id FROM country")).containsExactly(List.of("7"));
    }
  }

  /**
   * Otherwise a freeze between the two would add the server's idle timeout to the writers' wait.
   */
  @Test
  void theSwapUnlocksInItsOwnSending() {
    try (PlainMigration scenario = PlainMigration.on(Servers.main(), 20)) {
      List<String> swaps = new CopyOnWriteArrayList<>();
      network.observe(
          statement ->
              swaps.addAll(statement.startsWith("RENAME TABLE") ? List.of(statement) : List.of()));
      try (Run run = Run.start(scenario.job(network), Run.GO)) {
        run.await(Phase.Completed);
      }
      assertThat(swaps).singleElement().asString().endsWith("UNLOCK TABLES");
    }
  }

  @Test
  void aDeposedProcessDoesNotStartCancelledWorkAgain() {
    try (PlainMigration scenario = PlainMigration.on(Servers.main(), 20);
        Network fresh = new Network();
        Run first = Run.start(scenario.job(network), Run.HOLD)) {
      first.await(Phase.AwaitingCutover);
      network.freeze();
      try (Run second = Run.start(scenario.job(fresh), Run.HOLD, first.snapshot(), Run.TUNING)) {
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
        ScriptedMigration.severalShards(Servers.main(), Servers.other(), 20)) {
      TestDatabase first = scenario.databases().get(0);
      Run alone =
          Run.start(
              Migration.of(
                  "test",
                  "script",
                  Topology.single(network.endpoint(first)),
                  scenario.sql(),
                  Strategy.Auto),
              Run.HOLD);
      try (alone) {
        alone.await(Phase.AwaitingCutover);
      }
      try (Run grown = Run.start(scenario.job(network), Run.GO, alone.snapshot(), Run.TUNING)) {
        assertThat(grown.await(Reason.KeyspaceChanged).message()).contains(first.name());
      }
      assertThat(Leftovers.in(first)).singleElement().asString().contains("_new_");
    }
  }
}
