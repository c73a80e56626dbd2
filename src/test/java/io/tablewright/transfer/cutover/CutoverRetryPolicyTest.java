package io.tablewright.transfer.cutover;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.ManualClock;
import io.tablewright.testing.RecordedStalls;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.progress.CutoverTimer;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CutoverRetryPolicyTest {
  private static final Duration MAX_STALL = Duration.ofSeconds(2);
  private static final Controls.CutoverSettings SETTINGS = settings(MAX_STALL, null);

  private final ManualClock clock = new ManualClock();
  private final CutoverTimer timer = new CutoverTimer(clock, () -> MAX_STALL, new RecordedStalls());
  private final CutoverRetryPolicy policy = new CutoverRetryPolicy(clock, timer);

  private static Controls.CutoverSettings settings(Duration maxStall, Duration forceAfter) {
    return new Controls.CutoverSettings(false, maxStall, forceAfter, null);
  }

  private void failAttempts(int count, boolean blocked) {
    for (int i = 0; i < count; i++) {
      policy.attemptStarted(MAX_STALL);
      policy.attemptFailed(blocked);
    }
  }

  @Test
  void theFirstAttemptIsDueAtOnce() {
    assertThat(policy.isDue(SETTINGS, () -> false)).isTrue();
  }

  @ParameterizedTest
  @CsvSource({"1,2000", "2,4000", "3,8000", "4,16000", "5,30000", "100,30000"})
  void thePauseDoublesUpToThirtySeconds(int failures, long pauseMillis) {
    failAttempts(failures, false);
    clock.advanceMillis(pauseMillis - 1);
    assertThat(policy.isDue(SETTINGS, () -> true)).isFalse();
    clock.advanceMillis(1);
    assertThat(policy.isDue(SETTINGS, () -> false)).isTrue();
  }

  @Test
  void anEditOfMaxStallEndsThePause() {
    failAttempts(5, false);
    assertThat(policy.isDue(settings(Duration.ofSeconds(3), null), () -> false)).isTrue();
  }

  @Test
  void retriesEarlyOnceTheBlockersHaveGoneButNotBeforeMaxStall() {
    failAttempts(5, true);
    clock.advanceMillis(1_999);
    assertThat(policy.isDue(SETTINGS, () -> true)).isFalse();
    clock.advanceMillis(1);
    assertThat(policy.isDue(SETTINGS, () -> false)).isFalse();
    assertThat(policy.isDue(SETTINGS, () -> true)).isTrue();
  }

  @Test
  void retriesEarlyOnceTheBlockersMayBeKilled() {
    Controls.CutoverSettings forcing = settings(MAX_STALL, Duration.ofSeconds(5));
    failAttempts(5, true);
    timer.blocked();
    clock.advanceMillis(4_999);
    assertThat(policy.mayKillBlockers(forcing)).isFalse();
    assertThat(policy.isDue(forcing, () -> false)).isFalse();
    clock.advanceMillis(1);
    assertThat(policy.mayKillBlockers(forcing)).isTrue();
    assertThat(policy.isDue(forcing, () -> false)).isTrue();
    assertThat(policy.mayKillBlockers(SETTINGS)).isFalse();
  }
}
