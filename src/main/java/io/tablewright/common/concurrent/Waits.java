package io.tablewright.common.concurrent;

import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Blocking calls that turn an interrupt into an unchecked {@link CancellationException}. */
public final class Waits {
  private Waits() {}

  public static void sleep(Duration duration) {
    try {
      TimeUnit.NANOSECONDS.sleep(duration.toNanos());
    } catch (InterruptedException e) {
      throw stopped();
    }
  }

  /** Waits once on a monitor that the caller holds. */
  public static void on(Object monitor, Duration duration) {
    try {
      TimeUnit.NANOSECONDS.timedWait(monitor, duration.toNanos());
    } catch (InterruptedException e) {
      throw stopped();
    }
  }

  /** Waits on a monitor that the caller holds, and returns whether the condition came true. */
  public static boolean until(Object monitor, BooleanSupplier condition, Duration timeout) {
    long deadline = System.nanoTime() + timeout.toNanos();
    while (!condition.getAsBoolean()) {
      long left = deadline - System.nanoTime();
      if (left <= 0) {
        return false;
      }
      on(monitor, Duration.ofNanos(left));
    }
    return true;
  }

  /** Runs the body while holding the lock. */
  public static <T> T holding(Lock lock, Supplier<T> body) {
    try {
      lock.lockInterruptibly();
    } catch (InterruptedException e) {
      throw stopped();
    }
    try {
      return body.get();
    } finally {
      lock.unlock();
    }
  }

  /** Restores the interrupt flag, and returns the exception to throw for an interrupt. */
  public static CancellationException stopped() {
    Thread.currentThread().interrupt();
    return new CancellationException("The work was stopped");
  }
}
