package io.tablewright.transfer.cutover;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.time.Duration;
import java.util.Collections;
import java.util.List;

/**
 * Divides {@code cutover.maxStall} between the steps of an attempt. Acquiring the locks and
 * draining can be aborted, and get {@link #drainTime}. The commit cannot, so its time is reserved.
 * A process that freezes before the commit holds the locks until the server's idle timeout, so the
 * reserve is at least that long.
 *
 * @param commitTime the estimate for all that follows the decision to commit
 * @param roundTrip the longest round trip time to any of the servers
 */
record StallBudget(Duration maxStall, Duration commitTime, Duration roundTrip) {
  private static final Duration MARGIN = Duration.ofMillis(100);
  private static final Duration MIN_DRAIN_TIME = Duration.ofMillis(250);

  /**
   * The round trips to lock, commit a marker, and sync and verify the last changes of one table.
   */
  private static final int DRAIN_ROUND_TRIPS = 12;

  /** The server's timeout for an idle connection that holds the locks. */
  long idleSeconds() {
    return Math.max(1, maxStall.toSeconds() / 4);
  }

  Duration drainTime() {
    return maxStall
        .minus(Collections.max(List.of(Duration.ofSeconds(idleSeconds()), commitTime)))
        .minus(MARGIN)
        .minus(roundTrip);
  }

  boolean isEnough() {
    return drainTime().compareTo(MIN_DRAIN_TIME.plus(roundTrip.multipliedBy(DRAIN_ROUND_TRIPS)))
        >= 0;
  }

  /** Returns the problem that names the smallest sufficient {@code maxStall}, in whole seconds. */
  Problem tooShort() {
    StallBudget needed = this;
    while (!needed.isEnough()) {
      needed =
          new StallBudget(
              Duration.ofSeconds(needed.maxStall.toSeconds() + 1), commitTime, roundTrip);
    }
    return Problem.needsAction(
            Reason.MaxStallTooShort,
            "The cutover's statements would hold up writers for about %d ms, and a round trip to MySQL takes %d ms. No table has been locked."
                .formatted(commitTime.toMillis(), roundTrip.toMillis()))
        .withRemedy("Raise cutover.maxStall to %ds.".formatted(needed.maxStall.toSeconds()));
  }
}
