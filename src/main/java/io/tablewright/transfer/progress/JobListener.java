package io.tablewright.transfer.progress;

import io.tablewright.common.Problem;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Receives a runner's news. It is called on the job's threads, often under the lock of {@link
 * ProgressReporter}, so it must not block.
 */
public interface JobListener {
  /** Called when the {@link JobStatus} has changed in more than its counts and its checkpoint. */
  void onStatusChanged();

  /** Called for each event that the user should see. */
  void onEvent(JobEvent event);

  /** The steps whose durations are reported. */
  enum TimedStep {
    /** Copying one chunk, or running one batch of a data statement. */
    CHUNK,
    /** Syncing one batch of changed keys. */
    SYNC,
    /** The time in which one cutover attempt kept the application from committing. */
    STALL
  }

  /** Reports how long one step took, for histograms. */
  default void timed(TimedStep step, Duration duration) {}

  /**
   * Receives each phase that the job shows, however briefly, with its problem. Calls may repeat.
   */
  default void onPhase(Phase phase, @Nullable Problem problem) {}
}
