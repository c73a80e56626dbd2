package io.tablewright.transfer.cutover;

import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.progress.CutoverTimer;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.function.BooleanSupplier;

/**
 * Decides when the next cutover attempt may start, and when its blockers may be killed.
 *
 * <ul>
 *   <li>Each attempt holds up the application, so a pause follows each failure. The first is {@code
 *       maxStall}, and it doubles up to 30 seconds.
 *   <li>After a blocked attempt the pause ends early, but not before {@code maxStall}, once the
 *       blockers have gone or may be killed.
 *   <li>An edit of {@code maxStall} ends the pause at once.
 *   <li>Blockers may be killed once the lock has been blocked for {@code forceAfter}. {@link
 *       CutoverTimer} keeps that time, because it must outlast this pipeline.
 * </ul>
 *
 * <p>Only the coordinator thread uses this class, except that any thread may call {@link
 * #mayKillBlockers}.
 */
final class CutoverRetryPolicy {
  private static final Duration MAX_PAUSE = Duration.ofSeconds(30);
  private static final int MAX_DOUBLINGS = 10;

  private final InstantSource clock;
  private final CutoverTimer timer;
  private int failures;
  private Instant lastFailure = Instant.EPOCH;
  private Duration lastMaxStall = Duration.ZERO;
  private boolean blockersKnown;

  CutoverRetryPolicy(InstantSource clock, CutoverTimer timer) {
    this.clock = clock;
    this.timer = timer;
  }

  void attemptStarted(Duration maxStall) {
    lastMaxStall = maxStall;
  }

  /** {@code lookedForBlockers} is true if the attempt was blocked, and looked up by whom. */
  void attemptFailed(boolean lookedForBlockers) {
    failures++;
    lastFailure = clock.instant();
    blockersKnown = lookedForBlockers;
  }

  /** {@code blockersHaveGone} queries the sources, so it is asked only where it decides. */
  boolean isDue(Controls.CutoverSettings settings, BooleanSupplier blockersHaveGone) {
    Duration maxStall = settings.maxStall();
    if (failures == 0 || !maxStall.equals(lastMaxStall)) {
      return true;
    }
    Duration paused = Duration.between(lastFailure, clock.instant());
    Duration pause = maxStall.multipliedBy(1L << Math.min(failures, MAX_DOUBLINGS)).dividedBy(2);
    if (paused.compareTo(pause) >= 0 || paused.compareTo(MAX_PAUSE) >= 0) {
      return true;
    }
    return paused.compareTo(maxStall) >= 0
        && blockersKnown
        && (mayKillBlockers(settings) || blockersHaveGone.getAsBoolean());
  }

  boolean mayKillBlockers(Controls.CutoverSettings settings) {
    Duration forceAfter = settings.forceAfter();
    return forceAfter != null && timer.hasBeenBlockedFor(forceAfter);
  }
}
