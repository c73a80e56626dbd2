package io.tablewright.binding.runner;

import io.tablewright.api.WorkStatus;

/** Stores the status of running work: in its resource, a worker's ConfigMap or a state file. */
public interface StatusStore {
  /** Stores the status. If this throws, the job keeps running, and the next poll saves again. */
  void save(WorkStatus status);
}
