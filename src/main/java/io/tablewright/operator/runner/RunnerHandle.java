package io.tablewright.operator.runner;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;

/** One resource's work while it is carried out, here or by a worker. */
public interface RunnerHandle {
  boolean belongsTo(HasMetadata resource);

  /**
   * Sees that the spec is obeyed, and returns the status.
   *
   * @param change a digest of what the resource now asks for
   */
  WorkStatus follow(Work work, String change);

  /** It never throws. */
  void flushEvents();

  /** Stops it for good. */
  void close();
}
