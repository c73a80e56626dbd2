package io.tablewright.transfer.throttle;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.concurrent.Waits;
import java.time.Duration;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Enforces {@code maxRowsPerSecond} by spacing out chunks and limiting their size. Idle time is not
 * saved up for a burst.
 */
final class RowRateLimiter {
  private static final Logger LOG = LoggerFactory.getLogger(RowRateLimiter.class);
  private static final int CHUNKS_PER_SECOND = 4;
  private static final Duration POLL_INTERVAL = Duration.ofMillis(100);
  private static final long REPORT_WINDOW_NANOS = Duration.ofSeconds(2).toNanos();

  private final LongSupplier limit;

  @GuardedBy("this")
  private long rate;

  @GuardedBy("this")
  private long nextStartNanos = System.nanoTime();

  @GuardedBy("this")
  private long lastWaitNanos = nextStartNanos - REPORT_WINDOW_NANOS;

  RowRateLimiter(LongSupplier limit) {
    this.limit = limit;
  }

  /** Waits until the next chunk may start, and returns the most rows that the chunk may hold. */
  synchronized int acquire() {
    while (true) {
      long now = System.nanoTime();
      if (rate != limit.getAsLong()) {
        rate = limit.getAsLong();
        nextStartNanos = now;
        LOG.info("Throttle: maxRowsPerSecond is now {}", rate == 0 ? "off" : Long.toString(rate));
      }
      if (rate == 0) {
        return Integer.MAX_VALUE;
      }
      if (now - nextStartNanos >= 0) {
        int rows = (int) Math.max(1, Math.min(Integer.MAX_VALUE - 1, rate / CHUNKS_PER_SECOND));
        nextStartNanos = now + nanosFor(rows);
        return rows;
      }
      lastWaitNanos = now;
      Waits.on(this, Duration.ofNanos(Math.min(POLL_INTERVAL.toNanos(), nextStartNanos - now)));
    }
  }

  /**
   * Corrects the next chunk's start time by the difference between the rows granted and the rows
   * used.
   */
  synchronized void recordUsage(int granted, long used) {
    if (rate != 0 && granted != Integer.MAX_VALUE) {
      nextStartNanos += nanosFor(used - granted);
      notifyAll();
    }
  }

  @GuardedBy("this")
  private long nanosFor(long rows) {
    return (long) (rows * 1e9 / rate);
  }

  synchronized Optional<ThrottleState> throttling() {
    return rate == 0 || System.nanoTime() - lastWaitNanos >= REPORT_WINDOW_NANOS
        ? Optional.empty()
        : Optional.of(
            new ThrottleState(
                ThrottleState.Cause.RowsPerSecond,
                "Held to %d rows a second by maxRowsPerSecond.".formatted(rate)));
  }
}
