package io.tablewright.transfer.pipeline;

/** One run of a prepared job. It is used once: after an error, a new one resumes the checkpoint. */
public interface Pipeline {
  /**
   * Runs until the end, {@link #stop} or an error, and returns whether it reached the end. Unless
   * it did, it has closed the job's databases.
   */
  boolean run();

  /** Makes {@link #run} return. Any thread may call this. */
  void stop();

  /** Wakes a pipeline that is waiting, so that it reads the controls again. */
  void controlsChanged();
}
