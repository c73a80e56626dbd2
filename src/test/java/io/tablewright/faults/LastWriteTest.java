package io.tablewright.faults;

import io.tablewright.faults.Network.Moment;
import io.tablewright.testing.Run;
import io.tablewright.transfer.progress.Notice;
import io.tablewright.transfer.progress.Phase;
import static io.tablewright.testing.ControlsBuilder.edited;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** A row is verified after its last write: after its chunk has passed, and under the lock. */
class LastWriteTest {
  @Test
  void aRowDamagedAfterItsSyncAtTheHoldIsRepaired() {
    try (Network network = new Network();
        Reshard scenario = Reshard.oneToOne(Servers.main(), Servers.other(), 100);
        Run run = Run.start(scenario.job(network), Run.HOLD)) {
      run.await(Phase.AwaitingCutover);
      network.at(
          Moment.AFTER,
          statement -> statement.startsWith("COMMIT"),
          () -> scenario.target().execute("UPDATE orders SET revision = 99 WHERE id = 7"));

      scenario.source().execute("UPDATE orders SET revision = 1 WHERE id = 7");
      scenario.writer().adoptRows();

      assertThat(run.await(Notice.Kind.MismatchRepaired).message()).contains("7", "revision");
      run.release().await(Phase.Completed);
      scenario.assertDone();
    }
  }

  @Test
  void aRowDamagedAfterItsLastSyncHoldsUpTheCutover() {
    try (Network network = new Network();
        Reshard scenario = Reshard.oneToOne(Servers.main(), Servers.other(), 100);
        Run run = Run.start(scenario.job(network), Run.HOLD)) {
      run.await(Phase.AwaitingCutover);
      AtomicBoolean locking = new AtomicBoolean();
      network.at(
          Moment.BEFORE,
          Point.Effect.LOCK::isIn,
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

      // Time enough that the verification ends the attempt, and not the watchdog.
      run.control(edited(Run.GO, next -> next.maxStall = Duration.ofSeconds(10)));
      run.await(Phase.Completed);

      assertThat(damaged).isCompleted();
      scenario.assertDone();
      assertThat(run.notices(Notice.Kind.CutoverDeferred))
          .anyMatch(notice -> notice.message().contains("verification"));
    }
  }
}
