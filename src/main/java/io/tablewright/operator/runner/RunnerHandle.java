package io.tablewright.operator.runner;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.tablewright.api.Work;
import io.tablewright.binding.runner.StatusStore;

/** The reconciler's handle on one resource's running work, in this process or in a worker Job. */
public interface RunnerHandle {
  /** Compares UIDs, since a resource may have been replaced by another of the same name. */
  boolean belongsTo(HasMetadata resource);

  /**
   * Makes sure that the job runs with the current spec, and saves its status.
   *
   * @param change the digest of the change that the spec now asks for
   */
  void poll(Work work, String change, StatusStore store);

  /** Sends the queued Events. An error of the API server is not thrown. */
  void flushEvents();

  /** Stops the job for good. */
  void close();
}
