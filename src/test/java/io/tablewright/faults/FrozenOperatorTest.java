package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.testing.Leftovers;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobStatus;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * The operator freezes during a cutover with its connections open, and wakes after another operator
 * has finished the job.
 */
class FrozenOperatorTest {
  private static final int ROWS = 60;

  /** "No such table" after a fence's rename, and the SIGNAL of a guard or fence trigger. */
  private static final Set<Integer> REFUSED_WRITE_ERRORS = Set.of(1146, 1644);

  /** The writer's stall also includes its own pause before a retry, and its next transaction. */
  private static final Duration WRITER_OVERHEAD = Duration.ofMillis(500);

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
   * By default, freezes only before statements: the operator then has the previous reply, and its
   * next statement reaches the server when it wakes.
   */
  private static Stream<DynamicTest> freezes(Supplier<FaultScenario> scenarios) {
    FaultSweep sweep = new FaultSweep(scenarios);
    return sweep.tests(
        sweep.cutoverPoints().stream()
            .filter(point -> FaultSweep.ALL_STATEMENTS || point.moment() == Moment.BEFORE)
            .toList(),
        3,
        FaultProxy::freeze,
        FrozenOperatorTest::replaceAndWake);
  }

  private static void replaceAndWake(FaultSweep.FaultedRun faulted) {
    FaultScenario scenario = faulted.scenario();
    try {
      // With the operator frozen, only the server's timeout can release the locks.
      assertThat(CompletableFuture.runAsync(scenario::useApplication, FaultProxy::startDaemon))
          .succeedsWithin(Duration.ofSeconds(20));
      boolean refused =
          !Collections.disjoint(scenario.writer().errors().keySet(), REFUSED_WRITE_ERRORS);

      JobStatus.CutoverRecord ofSuccessor = faulted.takeOver().cutover();
      // A process that froze after publishing has measured the stall itself.
      JobStatus.CutoverRecord reported =
          Stream.of(ofSuccessor, faulted.run().status().cutover())
              .filter(record -> record.stall() != null)
              .max(Comparator.comparing(JobStatus.CutoverRecord::stall))
              .orElse(ofSuccessor);

      Duration writerStall = scenario.writer().longestStall();
      if (refused) {
        // Only an operator can remove a guard trigger or a fence. So maxStall cannot be enforced
        // here, but the stall must be reported truthfully.
        assertThat(reported.stall()).isGreaterThan(writerStall.minus(WRITER_OVERHEAD));
        assertThat(reported.overruns() > 0)
            .isEqualTo(reported.stall().compareTo(TestRunner.NO_HOLD.cutover().maxStall()) > 0);
      } else {
        assertThat(writerStall).isLessThan(TestRunner.NO_HOLD.cutover().maxStall());
      }
      scenario.assertDone();
      List<List<Object>> before = fingerprints(scenario);

      faulted.network().thaw();
      faulted
          .run()
          .await("it to learn that the work is done", now -> now.phase() == scenario.finalPhase());

      assertThat(fingerprints(scenario)).isEqualTo(before);
    } finally {
      faulted.network().close();
    }
  }

  private static List<List<Object>> fingerprints(FaultScenario scenario) {
    return scenario.databases().stream().map(Leftovers::fingerprint).toList();
  }
}
