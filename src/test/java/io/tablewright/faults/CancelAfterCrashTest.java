package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.faults.FaultPoint.Effect;
import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.testing.Leftovers;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.Collections;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** The process dies after a cutover's DDL, and its successor is told to cancel the work. */
class CancelAfterCrashTest {
  private static final Set<Effect> DDL_EFFECTS =
      Set.of(Effect.LOCK, Effect.CREATE, Effect.RENAME, Effect.ALTER, Effect.COUNTER);

  @TestFactory
  Stream<DynamicTest> migrationWithTriggersAndForeignKeys() {
    return cancellations(() -> TriggerAndKeyMigration.on(FaultServers.main(), 20));
  }

  @TestFactory
  Stream<DynamicTest> moveFromTwoShardsToTwo() {
    return cancellations(() -> Reshard.twoToTwo(FaultServers.main(), FaultServers.other(), 20));
  }

  private static Stream<DynamicTest> cancellations(Supplier<FaultScenario> scenarios) {
    FaultSweep sweep = new FaultSweep(scenarios);
    return sweep.tests(
        sweep.cutoverPoints().stream()
            .filter(
                point ->
                    point.moment() == Moment.AFTER
                        && !Collections.disjoint(point.effects(), DDL_EFFECTS))
            .toList(),
        3,
        FaultProxy::crash,
        CancelAfterCrashTest::cancel);
  }

  /**
   * Cancels the work in a new runner. Work that was rolled back is then run again from the start,
   * so that the scenario's final assertions apply in both cases.
   */
  private static void cancel(FaultSweep.FaultedRun faulted) {
    faulted.run().close();
    FaultScenario scenario = faulted.scenario();
    Controls cancel = edited(TestRunner.NO_HOLD, next -> next.cancel = true);
    Phase end;
    try (FaultProxy fresh = new FaultProxy();
        TestRunner successor =
            TestRunner.start(
                scenario.job(fresh), cancel, faulted.storedStatus(), TestRunner.TUNING)) {
      end = successor.awaitEnd().phase();
    }
    assertThat(end).isIn(Phase.Completed, Phase.Cancelled);
    if (end == Phase.Cancelled) {
      assertThat(scenario.writer().write(9)).as("commits on the sources").isEqualTo(9);
      for (TestDatabase database : scenario.databases()) {
        assertThat(Leftovers.in(database)).isEmpty();
      }
      new FaultSweep.FaultedRun(scenario, faulted.network(), faulted.run(), JobStatus.NEW)
          .takeOver();
    }
  }
}
