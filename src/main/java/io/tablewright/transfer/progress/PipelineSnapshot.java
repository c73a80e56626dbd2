package io.tablewright.transfer.progress;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.checkpoint.Checkpoint;
import io.tablewright.transfer.chunk.ChunkScan;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.throttle.ThrottleState;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.LongFunction;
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
    List<TableTransfer> tables) {
  /**
   * For a backup or a restore, which keep their progress elsewhere. The checkpoint only shows the
   * counts, and that the job has begun on these databases.
   *
   * @param verified empty until the verification has begun
   */
  public static PipelineSnapshot ofCounts(
      List<OwnedDatabase> databases,
      long copied,
      OptionalLong verified,
      Duration lag,
      int backlog,
      int indexesDeferred,
      int indexesToBuild,
      @Nullable ThrottleState throttling) {
    LongFunction<ChunkScan.State> counted =
        rows -> new ChunkScan.State(0, List.of(), Map.of("", rows), Map.of());
    Checkpoint checkpoint =
        new Checkpoint(
            Checkpoint.FORMAT,
            databases.get(0).ledger().work().id(),
            databases.stream()
                .map(
                    database ->
                        new Checkpoint.DatabaseIdentity(
                            database.endpoint().identity(), database.server().boot(), "", 0))
                .toList(),
            List.of(),
            counted.apply(copied),
            verified.isPresent() ? counted.apply(verified.getAsLong()) : null,
            false,
            List.of(),
            null,
            null);
    return new PipelineSnapshot(
        checkpoint,
        lag,
        backlog,
        indexesDeferred,
        indexesToBuild,
        throttling,
        shard -> new JobStatus.ShardProgress(shard.name(), Phase.Copying, 0, 0, null),
        List.of());
  }
}
