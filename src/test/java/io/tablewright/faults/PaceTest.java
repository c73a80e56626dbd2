package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.Pace;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A migration gives up threads while the server's commits are slow, unless its pace is Fastest. */
class PaceTest {
  @AutoClose private final FaultProxy network = new FaultProxy();
  private final AtomicInteger running = new AtomicInteger();
  private final AtomicInteger mostAtOnce = new AtomicInteger();
  private final AtomicInteger markers = new AtomicInteger();

  private void slowChunk() {
    mostAtOnce.accumulateAndGet(running.incrementAndGet(), Math::max);
    LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
    running.decrementAndGet();
  }

  @ParameterizedTest
  @CsvSource({"Balanced, 1, 1", "Fastest, 2, 4"})
  void slowCommitsLeaveOneThread(Pace pace, int atLeast, int atMost) {
    network.observe(
        statement -> {
          if (statement.contains("LAST_INSERT_ID(sequence") && markers.incrementAndGet() % 3 == 0) {
            LockSupport.parkNanos(Duration.ofMillis(300).toNanos());
          }
        });
    Controls controls =
        edited(
            TestRunner.NO_HOLD,
            next -> {
              next.threads = 4;
              next.pace = pace;
            });
    try (PlainMigration scenario = PlainMigration.on(FaultServers.main(), 4_000);
        TestRunner run =
            TestRunner.start(
                scenario.job(network),
                controls,
                JobStatus.NEW,
                TestRunner.tuning(100, this::slowChunk))) {
      run.await(Phase.Completed);
      scenario.assertDone();
    }
    assertThat(mostAtOnce.get()).isBetween(atLeast, atMost);
  }
}
