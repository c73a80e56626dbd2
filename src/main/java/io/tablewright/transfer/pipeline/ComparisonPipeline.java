package io.tablewright.transfer.pipeline;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.checkpoint.Checkpoint;
import io.tablewright.transfer.checkpoint.ResumePoint;
import io.tablewright.transfer.chunk.ChunkScan;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.progress.PipelineSnapshot;
import io.tablewright.transfer.progress.ProgressReporter;
import io.tablewright.transfer.verify.LiveCopyComparer;
import io.tablewright.transfer.verify.ReplicationWait;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Compares every row of the sources with the targets once, and writes to neither. */
public final class ComparisonPipeline implements Pipeline {
  private static final int ROWS_IN_MESSAGE = 3;
  private static final String COMPARING = "Comparing every row with the source.";

  /** How long a replica may be waited for before the status says so. */
  private static final Duration REPORT_INTERVAL = Duration.ofSeconds(2);

  private final PreparedTransfer prepared;
  private final Checkpoint start;
  private final Supplier<Controls> controls;
  private final ProgressReporter reporter;
  private final PipelineLifecycle lifecycle;
  private final ChunkScan scan;

  private final List<ReplicationWait> replicas;
  private final LiveCopyComparer comparer;
  private volatile boolean done;

  /**
   * Resumes the checkpoint only if no difference has been found yet, because a chunk that is
   * repeated would count its differences twice.
   */
  public ComparisonPipeline(
      PreparedTransfer prepared,
      Optional<Checkpoint> stored,
      Supplier<Controls> controls,
      Tuning tuning,
      ProgressReporter reporter) {
    this.prepared = prepared;
    this.controls = controls;
    this.reporter = reporter;
    start =
        ResumePoint.forComparison(
            prepared, stored.filter(_checkpoint -> reporter.result().equals(JobResult.NONE)));
    reporter.setResult(JobResult.NONE);
    lifecycle = new PipelineLifecycle("comparison-" + start.work(), prepared, controls, reporter);
    scan =
        new ChunkScan(
            prepared.tables(), requireNonNull(start.verification()), tuning.maxChunkRows());

    List<OwnedDatabase> databases = prepared.databases();
    replicas =
        ReplicationWait.between(
            prepared.sources(), databases.subList(prepared.sources().size(), databases.size()));
    comparer =
        new LiveCopyComparer(
            prepared.tables(), tuning.gracePeriod(), this::awaitReplicas, reporter::setResult);
  }

  private void awaitReplicas() {
    replicas.forEach(
        replica ->
            replica.await(REPORT_INTERVAL, message -> reporter.waiting(Phase.Verifying, message)));
    reporter.waiting(Phase.Verifying, COMPARING);
  }

  @Override
  public boolean run() {
    boolean finished = lifecycle.run(this::reading, this::startTasks, () -> done, () -> {});
    JobResult result = reporter.result();
    if (finished && result.differingRows() > 0) {
      throw Problem.failure(
              Reason.CopiesDiffer,
              "%d rows differ: %s."
                  .formatted(
                      result.differingRows(),
                      result.differences().stream()
                          .limit(ROWS_IN_MESSAGE)
                          .map(
                              row ->
                                  "row %s of %s %s"
                                      .formatted(row.key(), row.table(), row.difference()))
                          .collect(joining("; "))))
          .withRemedy("See status.comparison. Raise attempt to compare again.");
    }
    return finished;
  }

  private void startTasks() {
    reporter.working(Phase.Verifying, COMPARING);
    lifecycle.scope().fork("coordinator", this::compare);
  }

  private void compare() {
    lifecycle.startThrottle();
    // Otherwise a replica that has stopped could be found equal to an idle source, and a late one
    // would differ in every chunk.
    awaitReplicas();
    scan.run(
        lifecycle.scope(),
        () -> controls.get().copy().threads(),
        lifecycle.throttle(),
        comparer::compareChunk);
    done = true;
    lifecycle.scope().finish();
  }

  private PipelineSnapshot reading() {
    return new PipelineSnapshot(
        start.advanced(List.of(), ChunkScan.State.NEW, scan.state(), false, List.of()),
        Duration.ZERO,
        0,
        0,
        0,
        lifecycle.throttle().throttling().orElse(null),
        shard -> new JobStatus.ShardProgress(shard.name(), Phase.Verifying, 0, 0, null),
        prepared.tables());
  }

  @Override
  public void stop() {
    lifecycle.scope().finish();
  }

  /** Nothing waits for the controls, which are read again for each chunk. */
  @Override
  public void controlsChanged() {}
}
