package io.tablewright.binding.runner;

import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobListener;
import java.time.Duration;

/** Receives what a job reports besides its status: as Kubernetes Events, or on a terminal. */
public interface EventSink {
  /**
   * Receives an event on one of the engine's threads, and must not block.
   *
   * @param shard the name of the shard that the event concerns, or empty if it concerns several
   * @param table the table that the event concerns, or empty if it concerns several
   */
  void record(JobEvent event, String shard, String table);

  /** Delivers queued events. It is called on the polling thread, before each status is saved. */
  default void flush() {}

  /** Signals that the status has changed enough to poll early. It must not block. */
  default void statusChanged() {}

  /** Receives the duration of one step on one of the engine's threads, and must not block. */
  default void timed(JobListener.TimedStep step, Duration duration) {}
}
