package io.tablewright.transfer.throttle;

import io.tablewright.transfer.Pace;
import io.tablewright.transfer.control.Controls;
import java.time.Duration;

/**
 * Decides how many of {@code copy.threads} may be busy, from the latency of small commits.
 * Tablewright's commits wait for the same processors and the same binlog as the application's.
 *
 * <ol>
 *   <li>Start with one thread, and take the second slowest commit of each {@link #WINDOW}. A single
 *       slow one may be a pause of this process.
 *   <li>If it was slower than the pace allows, take a thread away, or half of many.
 *   <li>If it was well within that, add a thread. Until the first slow window, double them. After a
 *       slow one, first wait for several good ones.
 * </ol>
 */
final class ThreadLimit {
  static final int WINDOW = 20;
  static final int GOOD_WINDOWS_AFTER_A_SLOW_ONE = 4;

  private int threads = 1;
  private boolean hasBeenSlow;
  private int goodWindows;
  private int commits;
  private long slowestNanos;
  private long secondSlowestNanos;

  /** Stands for a commit on an idle server. */
  private long fastestNanos = Long.MAX_VALUE;

  int threads(Controls.CopySettings settings) {
    return settings.pace() == Pace.Fastest
        ? settings.threads()
        : Math.min(threads, settings.threads());
  }

  /** Zero until a commit has been timed. */
  Duration fastestCommit() {
    return Duration.ofNanos(fastestNanos == Long.MAX_VALUE ? 0 : fastestNanos);
  }

  void record(Duration commit, Controls.CopySettings settings) {
    fastestNanos = Math.min(fastestNanos, commit.toNanos());
    secondSlowestNanos = Math.max(secondSlowestNanos, Math.min(slowestNanos, commit.toNanos()));
    slowestNanos = Math.max(slowestNanos, commit.toNanos());
    if (++commits < WINDOW) {
      return;
    }
    // Where every commit is slow, as with synchronous replicas, their latency varies more too.
    long allowed =
        settings.pace() == Pace.Gentle
            ? Math.max(Duration.ofMillis(6).toNanos(), fastestNanos)
            : Math.max(Duration.ofMillis(16).toNanos(), 4 * fastestNanos);
    long delay = secondSlowestNanos - fastestNanos;
    threads = threads(settings);
    if (delay > allowed) {
      threads = threads > 4 ? threads / 2 : Math.max(1, threads - 1);
      hasBeenSlow = true;
      goodWindows = 0;
    } else if (delay < allowed / 2
        && (!hasBeenSlow || ++goodWindows >= GOOD_WINDOWS_AFTER_A_SLOW_ONE)) {
      threads = hasBeenSlow ? threads + 1 : 2 * threads;
    }
    commits = 0;
    slowestNanos = 0;
    secondSlowestNanos = 0;
  }
}
