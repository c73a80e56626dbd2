package io.tablewright.binding.spec;

import io.tablewright.sharding.Shard;
import io.tablewright.transfer.job.Job;
import java.util.List;

/**
 * Everything that a job is built from, including addresses and credentials. When the inputs of
 * running work stop being equal, its runner is restarted.
 */
public interface JobInputs {
  Job job();

  /** A digest that tells the change which the job makes from any other under the same name. */
  default String change() {
    return job().id().change();
  }

  /** The shards that the job reads or writes. */
  List<Shard> shards();
}
