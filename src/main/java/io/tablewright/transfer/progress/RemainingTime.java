package io.tablewright.transfer.progress;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.transfer.plan.Estimate;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Estimates the time until a transfer is verified and has its indexes. MySQL does not report how
 * far an index build has got, so its time is derived from that of the copy, in the proportion that
 * the plan has estimated.
 */
final class RemainingTime {
  /** The proportions for a backup or a restore, whose plans have no estimate. */
  private static final double VERIFICATION_PER_COPY = 0.25;

  private static final double INDEX_BUILD_PER_COPY = 0.7;

  /** The throttle can slow the copy by any factor, which says nothing about the index build. */
  private static final double MAX_SLOWDOWN = 3;

  /** The seconds for the whole copy, at its last rate. Zero if this process has not seen it. */
  private double copySeconds;

  private @Nullable Instant copyEnded;

  /** {@code rowsPerSecond} is above zero. */
  Duration whileCopying(
      long copied,
      long total,
      long rowsPerSecond,
      boolean buildsIndexes,
      @Nullable Estimate planned) {
    copyEnded = null;
    copySeconds = (double) total / rowsPerSecond;
    return seconds(
        (double) (total - copied) / rowsPerSecond
            + verification(planned)
            + (buildsIndexes ? indexBuild(planned) : 0));
  }

  /** Returns null if nothing is known, or if the index build has outlasted its estimate. */
  @Nullable Duration afterCopy(
      Instant now,
      long rowsToVerify,
      long rowsPerSecond,
      boolean buildsIndexes,
      @Nullable Estimate planned) {
    copyEnded = requireNonNullElse(copyEnded, now);
    if (!buildsIndexes) {
      return rowsPerSecond == 0 ? null : seconds((double) rowsToVerify / rowsPerSecond);
    }
    // The verification and the build run at once, but compete for processors, so their times add.
    double left =
        verification(planned)
            + indexBuild(planned)
            - Duration.between(copyEnded, now).toMillis() / 1e3;
    return left > 0 ? seconds(left) : null;
  }

  private double verification(@Nullable Estimate planned) {
    return planned == null
        ? VERIFICATION_PER_COPY * copySeconds
        : slowdown(planned) * planned.verificationMillis() / 1e3;
  }

  private double indexBuild(@Nullable Estimate planned) {
    return planned == null
        ? INDEX_BUILD_PER_COPY * copySeconds
        : Math.min(MAX_SLOWDOWN, slowdown(planned)) * planned.indexBuildMillis() / 1e3;
  }

  private double slowdown(Estimate planned) {
    return copySeconds == 0 ? 1 : 1e3 * copySeconds / Math.max(1, planned.copyMillis());
  }

  private static Duration seconds(double seconds) {
    return Duration.ofSeconds((long) Math.ceil(seconds));
  }
}
