package io.tablewright.binding.spec;

import io.tablewright.sharding.Shard;
import io.tablewright.transfer.job.Job;
import java.util.List;

/** All that a job is made from. Two are equal if one runner can serve both. */
public interface JobInputs {
  Job job();

  /** The shards that it touches. */
  List<Shard> shards();
}
