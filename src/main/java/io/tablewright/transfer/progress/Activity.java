package io.tablewright.transfer.progress;

import io.tablewright.common.Problem;
import io.tablewright.transfer.throttle.ThrottleState;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What a job is doing, as the user is shown it.
 *
 * @param problem why the job has failed, is stalled or is retrying, or null
 */
record Activity(Phase phase, String message, @Nullable Problem problem, Waiting waiting) {
  private static final Duration CAUGHT_UP_LAG = Duration.ofSeconds(5);

  /** The waits that the reporter must recognise later. */
  enum Waiting {
    NONE,
    SUSPENDED,
    CUTOVER_HELD
  }

  static Activity of(Phase phase, String message) {
    return new Activity(phase, message, null, Waiting.NONE);
  }

  static Activity of(Phase phase, Problem problem) {
    return new Activity(phase, problem.getMessage(), problem, Waiting.NONE);
  }

  Activity withPhase(Phase next) {
    return new Activity(next, message, problem, waiting);
  }

  Activity withWaiting(Waiting next) {
    return new Activity(phase, message, problem, next);
  }

  /** The message, followed by whatever slows a job that has no problem. */
  String describe(@Nullable ThrottleState throttling, boolean fallingBehind) {
    if (problem != null) {
      return message;
    }
    if (throttling != null) {
      return message + " " + throttling.message();
    }
    return fallingBehind
        ? message + " Writes arrive faster than they can be applied, so the lag is growing."
        : message;
  }

  boolean isCopied() {
    return isVerified() || phase == Phase.Streaming || phase == Phase.Verifying;
  }

  boolean isCaughtUp(@Nullable Duration lag) {
    return isDone()
        || (isCopied()
            && phase != Phase.Streaming
            && lag != null
            && lag.compareTo(CAUGHT_UP_LAG) < 0);
  }

  boolean isVerified() {
    return isDone() || phase == Phase.AwaitingCutover || phase == Phase.CuttingOver;
  }

  private boolean isDone() {
    return phase == Phase.Completed || phase == Phase.Reverted;
  }
}
