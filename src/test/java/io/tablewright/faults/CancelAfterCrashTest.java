package io.tablewright.faults;

import io.tablewright.faults.Network.Moment;
import io.tablewright.faults.Point.Effect;
import io.tablewright.testing.Run;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.progress.Snapshot;
import static io.tablewright.testing.ControlsBuilder.edited;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** The process dies after a cutover's DDL, and its successor is told to cancel the work. */
class CancelAfterCrashTest {
  private static final Set<Effect> STEPS =
      Set.of(Effect.LOCK, Effect.CREATE, Effect.RENAME, Effect.ALTER, Effect.COUNTER);

  @TestFactory
  Stream<DynamicTest> migrationWithTriggersAndForeignKeys() {
    return cancellations(() -> EntangledMigration.on(Servers.main(), 20));
  }

  @TestFactory
  Stream<DynamicTest> moveFromTwoShardsToTwo() {
    return cancellations(() -> Reshard.twoToTwo(Servers.main(), Servers.other(), 20));
  }

  private static Stream<DynamicTest> cancellations(Supplier<Scenario> scenarios) {
    Sweep sweep = new Sweep(scenarios);
    return sweep.tests(
        sweep.cutover().stream()
            .filter(
                point ->
                    point.moment() == Moment.AFTER && !Collections.disjoint(point.effects(), STEPS))
            .toList(),
        3,
        Network::crash,
        CancelAfterCrashTest::cancel);
  }

  /** Work that was undone is then done afresh, so that the scenario can judge the whole. */
  private static void cancel(Sweep.Wreck wreck) {
    wreck.run().close();
    Scenario scenario = wreck.scenario();
    Controls cancel = edited(Run.GO, next -> next.cancel = true);
    Phase end;
    try (Network fresh = new Network();
        Run successor = Run.start(scenario.job(fresh), cancel, wreck.stored(), Run.TUNING)) {
      end = successor.awaitEnd().phase();
    }
    assertThat(end).isIn(Phase.Completed, Phase.Cancelled);
    if (end == Phase.Cancelled) {
      assertThat(scenario.writer().write(9)).as("commits on the sources").isEqualTo(9);
      for (TestDatabase database : scenario.databases()) {
        assertThat(Leftovers.in(database)).isEmpty();
      }
      new Sweep.Wreck(scenario, wreck.network(), wreck.run(), Snapshot.NEW).takeOver();
    }
  }
}
