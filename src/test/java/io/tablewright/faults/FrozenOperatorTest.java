package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobStatus;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * The process freezes in a cutover with its connections open, and wakes after another has finished.
 */
class FrozenOperatorTest {
  private static final int ROWS = 60;

  /** A fence's missing table, and a guard's or a fence's trigger. */
  private static final Set<Integer> REFUSALS = Set.of(1146, 1644);

  /** A writer's stall also holds its own pause before a retry, and its next transaction. */
  private static final Duration WRITERS_OWN_TIME = Duration.ofMillis(500);

  @TestFactory
  Stream<DynamicTest> plainMigration() {
    return freezes(() -> PlainMigration.on(FaultServers.main(), ROWS));
  }

  @TestFactory
  Stream<DynamicTest> migrationWithTriggersAndForeignKeys() {
    return freezes(() -> TriggerAndKeyMigration.on(FaultServers.main(), ROWS));
  }

  @TestFactory
  Stream<DynamicTest> moveFromTwoShardsToTwo() {
    return freezes(() -> Reshard.twoToTwo(FaultServers.main(), FaultServers.other(), ROWS));
  }

  @TestFactory
  Stream<DynamicTest> instantChange() {
    return freezes(() -> ScriptedMigration.instant(FaultServers.main(), ROWS));
  }

  /**
   * * Frozen before a statement, it has had the reply to the last one, and sends this one on
   * waking.
   */
  private static Stream<DynamicTest> freezes(Supplier<FaultScenario> scenarios) {
    FaultSweep sweep = new FaultSweep(scenarios);
    return sweep.tests(
        sweep.cutover().stream()
            .filter(point -> FaultSweep.EVERYTHING || point.moment() == Moment.BEFORE)
            .toList(),
        3,
        FaultProxy::freeze,
        FrozenOperatorTest::replaceAndWake);
  }

  private static void replaceAndWake(FaultSweep.Wreck wreck) {
    FaultScenario scenario = wreck.scenario();
    try {
      // Only the server can free the writers now.
      assertThat(CompletableFuture.runAsync(scenario::useApplication, FaultProxy::spawn))
          .succeedsWithin(Duration.ofSeconds(20));
      boolean refused = !Collections.disjoint(scenario.writer().refusals().keySet(), REFUSALS);

      JobStatus.CutoverRecord reported = wreck.takeOver().cutover();

      Duration felt = scenario.writer().longestStall();
      if (refused) {
        // Only a process can end the refusals, so its report is all that the bound can promise.
        assertThat(reported.stall()).isGreaterThan(felt.minus(WRITERS_OWN_TIME));
        assertThat(reported.overruns() > 0)
            .isEqualTo(reported.stall().compareTo(TestRunner.GO.cutover().maxStall()) > 0);
      } else {
        assertThat(felt).isLessThan(TestRunner.GO.cutover().maxStall());
      }
      scenario.assertDone();
      List<List<Object>> before = fingerprints(scenario);

      wreck.network().thaw();
      wreck.run().await("it to learn that the work is done", now -> now.phase() == scenario.end());

      assertThat(fingerprints(scenario)).isEqualTo(before);
    } finally {
      wreck.network().close();
    }
  }

  private static List<List<Object>> fingerprints(FaultScenario scenario) {
    return scenario.databases().stream().map(Leftovers::fingerprint).toList();
  }
}
