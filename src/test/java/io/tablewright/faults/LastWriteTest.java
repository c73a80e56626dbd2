package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** A row that is written after its chunk was verified is verified again, also under the lock. */
class LastWriteTest {
  @Test
  void aRowDamagedAfterItsSyncAtTheHoldIsRepaired() {
    try (FaultProxy network = new FaultProxy();
        Reshard scenario = Reshard.oneToOne(FaultServers.main(), FaultServers.other(), 100);
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      network.at(
          Moment.AFTER,
          statement -> statement.startsWith("COMMIT"),
          () -> scenario.target().execute("UPDATE orders SET revision = 99 WHERE id = 7"));

      scenario.source().execute("UPDATE orders SET revision = 1 WHERE id = 7");
      scenario.writer().resetExpectedRows();

      assertThat(run.await(JobEvent.Kind.MismatchRepaired).message()).contains("7", "revision");
      run.release().await(Phase.Completed);
      scenario.assertDone();
    }
  }

  @Test
  void aRowDamagedAfterItsLastSyncHoldsUpTheCutover() {
    try (FaultProxy network = new FaultProxy();
        Reshard scenario = Reshard.oneToOne(FaultServers.main(), FaultServers.other(), 100);
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      AtomicBoolean locking = new AtomicBoolean();
      network.at(
          Moment.BEFORE,
          FaultPoint.Effect.LOCK::isIn,
          () -> {
            scenario.writer().write(10);
            locking.set(true);
          });
      CompletableFuture<Void> damaged =
          network.at(
              Moment.AFTER,
              statement -> locking.get() && statement.startsWith("COMMIT"),
              () ->
                  scenario.target().execute("UPDATE orders SET revision = 99 WHERE revision > 0"));

      // With this maxStall, the verification ends the attempt before the stall timeout does.
      run.setControls(edited(TestRunner.NO_HOLD, next -> next.maxStall = Duration.ofSeconds(10)));
      run.await(Phase.Completed);

      assertThat(damaged).isCompleted();
      scenario.assertDone();
      assertThat(run.events(JobEvent.Kind.CutoverDeferred))
          .anyMatch(notice -> notice.message().contains("verification"));
    }
  }
}
