package io.tablewright.transfer.runner;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.List;

/** The pause between a runner's attempts, which doubles with each error up to ten seconds. */
final class RetryBackoff {
  private static final Duration MAX_PAUSE = Duration.ofSeconds(10);

  /** An attempt that lasted longer than this made progress, so its error counts as the first. */
  private static final Duration RESET_AFTER = Duration.ofSeconds(30);

  private final InstantSource clock;
  private final Duration firstPause;
  private Duration pause;
  private Instant attemptStart;

  RetryBackoff(InstantSource clock, Duration firstPause) {
    this.clock = clock;
    this.firstPause = firstPause;
    pause = firstPause;
    attemptStart = clock.instant();
  }

  void attemptStarted() {
    attemptStart = clock.instant();
  }

  /** The pause does not grow while a cutover refuses writes, since only recovery can end that. */
  Duration nextPause(boolean writesRefused) {
    boolean reset = writesRefused || clock.instant().isAfter(attemptStart.plus(RESET_AFTER));
    Duration next = reset ? firstPause : pause;
    pause = Collections.min(List.of(next.multipliedBy(2), MAX_PAUSE));
    return next;
  }
}
