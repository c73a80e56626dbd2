package io.tablewright.testing;

import java.time.Duration;

/**
 * Measures the stall as an application sees it: from the first try of a write until a commit
 * succeeds, including every error and retry in between.
 */
public final class StallMeter {
  private long firstTry;
  private long longest;

  public synchronized void attempting() {
    long now = System.nanoTime();
    firstTry = firstTry == 0 ? now : firstTry;
    longest = Math.max(longest, now - firstTry);
  }

  /** Returns how long this commit took since the first try. */
  public synchronized Duration committed() {
    long took = System.nanoTime() - firstTry;
    longest = Math.max(longest, took);
    firstTry = 0;
    return Duration.ofNanos(took);
  }

  /** The longest stall so far, including one that has not ended in a commit yet. */
  public synchronized Duration longest() {
    return Duration.ofNanos(longest);
  }
}
