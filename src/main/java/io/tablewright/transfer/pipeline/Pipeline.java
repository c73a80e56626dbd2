package io.tablewright.transfer.pipeline;

/** One run of prepared work. After any error, a new one resumes its checkpoint. */
public interface Pipeline {
  /** Runs until the end, {@link #stop} or an error, and returns whether it came to the end. */
  boolean run();

  /** Makes {@link #run} return. Any thread may call this. */
  void stop();

  /** Tells it that the controls have changed. */
  void wake();
}
