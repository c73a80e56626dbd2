package io.tablewright.transfer.progress;

import io.tablewright.transfer.checkpoint.Checkpoint;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.throttle.ThrottleState;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The state of a running pipeline at one moment, from which {@link ProgressReporter} makes a
 * status.
 *
 * @param lag the age of the oldest change that the targets may lack
 * @param backlog how many changed keys wait to be synced
 * @param indexesDeferred how many indexes were missing when the pipeline started
 * @param shards gives the progress of one shard
 */
public record PipelineSnapshot(
    Checkpoint checkpoint,
    Duration lag,
    int backlog,
    int indexesDeferred,
    int indexesToBuild,
    @Nullable ThrottleState throttling,
    Function<JobSteps.ShardState, JobStatus.ShardProgress> shards,
    List<TableTransfer> tables) {}
