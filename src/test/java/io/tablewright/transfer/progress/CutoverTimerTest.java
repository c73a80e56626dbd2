package io.tablewright.transfer.progress;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.testing.ManualClock;
import io.tablewright.testing.RecordedStalls;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class CutoverTimerTest {
  private static final String DATABASE = "mysql:3306/shop";
  private static final Problem DOWN = Problem.waiting(Reason.ServerUnreachable, "MySQL is down.");

  private final ManualClock clock = new ManualClock();
  private final RecordedStalls stalls = new RecordedStalls();
  private final CutoverTimer timer = new CutoverTimer(clock, () -> Duration.ofSeconds(2), stalls);

  private void holdLock(long millis) {
    timer.lockRequested();
    clock.advanceMillis(millis);
    timer.lockReleased(Duration.ofMillis(millis));
  }

  @Test
  void eachAttemptReportsItsStallOnceAndItsOwnOverrun() {
    for (long millis : new long[] {2_000, 2_500, 3_000}) {
      holdLock(millis);
      timer.attemptEnded();
      timer.recovered();
    }
    assertThat(stalls.endedMillis).containsExactly(2_000L, 2_500L, 3_000L);
    assertThat(stalls.overruns).isEqualTo(2);
    assertThat(stalls.messages.get(0)).contains("held up writers for 2.5s", "maxStall (2.0s)");
  }

  @Test
  void aStallBehindAFenceRunsFromTheLockUntilWritesAreAccepted() {
    Instant stored = clock.instant().minusSeconds(1);
    holdLock(100);
    timer.writesRefusedAt(DATABASE, stored);
    timer.attemptEnded();
    clock.advanceMillis(400);
    assertThat(stalls.endedMillis).isEmpty();
    timer.writesAcceptedAt(DATABASE);
    timer.recovered();
    assertThat(stalls.endedMillis).containsExactly(500L);
    assertThat(stalls.overruns).isZero();
  }

  @Test
  void anOverrunIsReportedWhileItLastsAndCountedOnce() {
    timer.writesRefusedAt(DATABASE, clock.instant());
    for (int i = 0; i < 2; i++) {
      clock.advanceMillis(3_000);
      timer.recoveryFailed(DOWN);
    }
    assertThat(stalls.messages)
        .singleElement()
        .asString()
        .contains("3.0s so far", "MySQL is down.");
    assertThat(stalls.soFarMillis).containsExactly(3_000L, 6_000L);
    timer.writesAcceptedAt(DATABASE);
    timer.recovered();
    assertThat(stalls.messages).hasSize(2);
    assertThat(stalls.overruns).isEqualTo(1);
    assertThat(stalls.endedMillis).containsExactly(6_000L);
  }

  @Test
  void anUnknownOutcomeCountsAsRefusedWritesUntilRecovery() {
    holdLock(500);
    timer.outcomeUnknown();
    clock.advanceMillis(1_500);
    timer.recoveryFailed(DOWN);
    assertThat(stalls.messages).isEmpty();
    clock.advanceMillis(1);
    timer.recoveryFailed(DOWN);
    timer.recoveryFailed(DOWN);
    assertThat(stalls.messages).singleElement().asString().contains("may have refused writes");
    assertThat(timer.areWritesRefused()).isTrue();
    timer.recovered();
    assertThat(timer.areWritesRefused()).isFalse();
  }

  @Test
  void blockedTimeRunsFromTheFirstBlockedAttemptUntilUnblocked() {
    assertThat(timer.hasBeenBlockedFor(Duration.ZERO)).isTrue();
    timer.blocked();
    clock.advanceMillis(999);
    timer.blocked();
    assertThat(timer.hasBeenBlockedFor(Duration.ofSeconds(1))).isFalse();
    clock.advanceMillis(1);
    assertThat(timer.hasBeenBlockedFor(Duration.ofSeconds(1))).isTrue();
    timer.unblocked();
    assertThat(timer.hasBeenBlockedFor(Duration.ofSeconds(1))).isFalse();
  }
}
