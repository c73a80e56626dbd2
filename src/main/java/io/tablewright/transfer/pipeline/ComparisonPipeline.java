package io.tablewright.transfer.pipeline;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.TaskScope;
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
import io.tablewright.transfer.progress.ProgressReporter;
import io.tablewright.transfer.throttle.Throttle;
import io.tablewright.transfer.verify.LiveCopyComparer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** One pass that compares two copies and writes nothing. */
public final class ComparisonPipeline implements Pipeline {
  private static final int ROWS_IN_MESSAGE = 3;

  private final PreparedTransfer prepared;
  private final Checkpoint start;
  private final Supplier<Controls> controls;
  private final ProgressReporter report;
  private final TaskScope scope;
  private final ChunkScan sweep;
  private final Throttle throttle;
  private final LiveCopyComparer auditor;
  private volatile boolean done;

  /** Chunks that are repeated would count their rows twice, so only a clean pass is resumed. */
  public ComparisonPipeline(
      PreparedTransfer prepared,
      Optional<Checkpoint> stored,
      Supplier<Controls> controls,
      Tuning tuning,
      ProgressReporter report) {
    this.prepared = prepared;
    this.controls = controls;
    this.report = report;
    start =
        ResumePoint.ofAudit(
            prepared, stored.filter(_checkpoint -> report.findings().equals(JobResult.NONE)));
    report.found(JobResult.NONE);
    scope = new TaskScope("audit-" + start.work());
    sweep =
        new ChunkScan(
            prepared.tables(), requireNonNull(start.verification()), tuning.maxChunkRows());
    throttle =
        new Throttle(
            prepared.databases(),
            prepared.sources().size(),
            () -> controls.get().limits(),
            report::changed);
    auditor = new LiveCopyComparer(prepared.tables(), tuning.grace(), report::found);
  }

  @Override
  public boolean run() {
    report.follow(
        () ->
            new ProgressReporter.Gauge(
                start.advanced(List.of(), ChunkScan.State.NEW, sweep.state(), false, List.of()),
                Duration.ZERO,
                0,
                0,
                0,
                throttle.throttling().orElse(null),
                shard -> new JobStatus.ShardProgress(shard.name(), Phase.Verifying, 0, 0, null),
                prepared.tables()));
    report.working(Phase.Verifying, "Comparing every row with the source.");
    try (throttle) {
      scope.fork(
          () -> {
            throttle.measure();
            scope.fork(throttle::watch);
            sweep.run(scope, () -> controls.get().copy().threads(), throttle, auditor::audit);
            done = true;
            scope.finish();
          });
      scope.await();
    } finally {
      scope.interrupt();
      if (!done) {
        prepared.databases().forEach(OwnedDatabase::close);
      }
      scope.awaitTermination();
      report.stopFollowing();
    }
    JobResult findings = report.findings();
    if (done && findings.differingRows() > 0) {
      throw Problem.failure(
          Reason.CopiesDiffer,
          "%d rows differ: %s. See status.comparison. Raise attempt to compare again."
              .formatted(
                  findings.differingRows(),
                  findings.differences().stream()
                      .limit(ROWS_IN_MESSAGE)
                      .map(
                          row ->
                              "row %s of %s %s".formatted(row.key(), row.table(), row.difference()))
                      .collect(joining("; "))));
    }
    return done;
  }

  @Override
  public void stop() {
    scope.finish();
  }

  /** It reads the controls anew for each chunk. */
  @Override
  public void wake() {}
}
