package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.faults.FaultPoint.Effect;
import io.tablewright.faults.FaultProxy.Moment;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.opentest4j.TestAbortedException;

/** A test that {@link FaultSweep} generates passes only if its fault was really injected. */
class FaultSweepTest {
  @Test
  void aMissedLockFailsAndAMissedMarkerIsSkipped() {
    FaultSweep sweep = new FaultSweep(() -> ScriptedMigration.instant(FaultServers.main(), 1));
    List<FaultPoint> absent =
        List.of(
            new FaultPoint(true, Moment.BEFORE, "never sent", Set.of(Effect.LOCK), 1),
            new FaultPoint(true, Moment.BEFORE, "never sent", Set.of(Effect.MARKER), 1));

    List<DynamicTest> tests = sweep.tests(absent, 2, FaultProxy::crash, _faulted -> {}).toList();

    assertThatThrownBy(tests.get(0).getExecutable()::execute)
        .isInstanceOf(AssertionError.class)
        .hasMessageContaining("never came");
    assertThatThrownBy(tests.get(1).getExecutable()::execute)
        .isInstanceOf(TestAbortedException.class);
    assertThat(sweep.cutoverPoints().stream().filter(FaultPoint::isInEveryRun))
        .flatMap(FaultPoint::effects)
        .contains(Effect.LOCK, Effect.ALTER, Effect.RENAME, Effect.LEDGER_COMMIT);
  }
}
