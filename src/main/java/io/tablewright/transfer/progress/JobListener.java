package io.tablewright.transfer.progress;

import java.time.Duration;

/** Hears from a runner, on the runner's threads. It must not block. */
public interface JobListener {
  /** The snapshot has changed in more than its counts and its checkpoint. */
  void changed();

  /** Something happened that a person would want to know of. */
  void happened(JobEvent notice);

  /** The steps whose durations are reported. */
  enum TimedStep {
    /** Copying one chunk. */
    CHUNK,
    /** Syncing one batch of changed keys. */
    SYNC,
    /** The time in which one cutover attempt kept the application from committing. */
    STALL
  }

  /** Reports how long one step took, for histograms. */
  default void timed(TimedStep step, Duration duration) {}
}
