package io.tablewright.transfer.throttle;

import io.tablewright.common.concurrent.Waits;
import java.time.Duration;
import java.util.Optional;
import java.util.function.LongSupplier;

/** Hands out rows at a steady rate. Time that goes unused is not saved up. */
final class RowRateLimiter {
  private static final int CHUNKS_A_SECOND = 4;
  private static final Duration GLANCE = Duration.ofMillis(100);
  private static final long RECENTLY = Duration.ofSeconds(2).toNanos();

  private final LongSupplier limit;
  private long rate;
  private long freeAt = System.nanoTime();
  private long lastWait = freeAt - RECENTLY;

  RowRateLimiter(LongSupplier limit) {
    this.limit = limit;
  }

  /** Waits for its turn, and returns the most rows that the next chunk may hold. */
  synchronized int acquire() {
    while (true) {
      long now = System.nanoTime();
      if (rate != limit.getAsLong()) {
        rate = limit.getAsLong();
        freeAt = now;
      }
      if (rate == 0) {
        return Integer.MAX_VALUE;
      }
      if (now - freeAt >= 0) {
        int rows = (int) Math.max(1, Math.min(Integer.MAX_VALUE - 1, rate / CHUNKS_A_SECOND));
        freeAt = now + nanos(rows);
        return rows;
      }
      lastWait = now;
      Waits.on(this, Duration.ofNanos(Math.min(GLANCE.toNanos(), freeAt - now)));
    }
  }

  /** Takes back what a chunk did not use, or charges for what it held beyond its share. */
  synchronized void recordUsage(int taken, long used) {
    if (rate != 0 && taken != Integer.MAX_VALUE) {
      freeAt += nanos(used - taken);
      notifyAll();
    }
  }

  private long nanos(long rows) {
    return (long) (rows * 1e9 / rate);
  }

  synchronized Optional<ThrottleState> throttling() {
    return rate == 0 || System.nanoTime() - lastWait >= RECENTLY
        ? Optional.empty()
        : Optional.of(
            new ThrottleState(
                ThrottleState.Cause.RowsPerSecond,
                "Held to %d rows a second by maxRowsPerSecond.".formatted(rate)));
  }
}
