package io.tablewright.transfer.progress;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.transfer.plan.Estimate;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class RemainingTimeTest {
  private static final Estimate PLANNED = new Estimate(100_000, 60_000, 20_000, 0, 0);

  private final RemainingTime remaining = new RemainingTime();

  private Duration afterCopy(int seconds, boolean buildsIndexes) {
    return remaining.afterCopy(
        Instant.EPOCH.plusSeconds(seconds), 500, 100, buildsIndexes, PLANNED);
  }

  @Test
  void aCopyAtHalfThePlannedSpeedDoublesWhatFollowsIt() {
    assertThat(remaining.whileCopying(1_000, 2_000, 10, true, PLANNED)).hasSeconds(100 + 120 + 40);
    assertThat(remaining.whileCopying(1_000, 2_000, 10, false, PLANNED)).hasSeconds(100 + 40);
    assertThat(afterCopy(0, true)).hasSeconds(160);
    assertThat(afterCopy(150, true)).hasSeconds(10);
    assertThat(afterCopy(161, true)).isNull();
    assertThat(afterCopy(162, false)).hasSeconds(5);
  }

  @Test
  void aThrottledCopyDoesNotStretchTheIndexBuildAsFar() {
    assertThat(remaining.whileCopying(2_000, 2_000, 1, true, PLANNED)).hasSeconds(180 + 400);
  }

  @Test
  void aProcessThatResumesAfterTheCopyGoesByThePlan() {
    assertThat(afterCopy(0, true)).hasSeconds(80);
  }
}
