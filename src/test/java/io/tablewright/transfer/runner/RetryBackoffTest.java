package io.tablewright.transfer.runner;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.ManualClock;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RetryBackoffTest {
  private final ManualClock clock = new ManualClock();
  private final RetryBackoff backoff = new RetryBackoff(clock, Duration.ofSeconds(2));

  private long failAfter(long millis, boolean writesRefused) {
    backoff.attemptStarted();
    clock.advanceMillis(millis);
    return backoff.nextPause(writesRefused).toSeconds();
  }

  @Test
  void doublesUpToTenSeconds() {
    assertThat(Stream.generate(() -> failAfter(1, false)).limit(5))
        .containsExactly(2L, 4L, 8L, 10L, 10L);
  }

  @Test
  void startsOverAfterALongAttemptOrWhileWritesAreRefused() {
    assertThat(
            List.of(
                failAfter(1, false),
                failAfter(30_000, false),
                failAfter(30_001, false),
                failAfter(1, true)))
        .containsExactly(2L, 4L, 2L, 2L);
  }
}
