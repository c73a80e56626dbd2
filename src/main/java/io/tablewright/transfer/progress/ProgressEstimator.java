package io.tablewright.transfer.progress;

import io.tablewright.transfer.chunk.ChunkScan;
import io.tablewright.transfer.plan.Estimate;
import io.tablewright.transfer.plan.Plan;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Estimates a job's rate, percentage and remaining time from the readings of the last ten seconds.
 */
final class ProgressEstimator {
  private static final Duration WINDOW = Duration.ofSeconds(10);
  private static final Duration SAMPLE_INTERVAL = Duration.ofMillis(200);
  private static final Duration NOTABLE_LAG = Duration.ofSeconds(5);

  /** Verifying a row takes about a quarter of the time that copying it does. */
  private static final int COPY_PERCENT = 80;

  /** The share of the whole that building deferred indexes takes, if there are any. */
  private static final int INDEX_PERCENT = 35;

  private record Sample(Instant time, long rows, Duration lag) {}

  private final InstantSource clock;
  private final Deque<Sample> samples = new ArrayDeque<>();
  private final RemainingTime remaining = new RemainingTime();
  private Phase sampledPhase = Phase.Pending;

  ProgressEstimator(InstantSource clock) {
    this.clock = clock;
  }

  /** Leaves the counts of mismatches and resyncs at zero. */
  JobStatus.Progress measure(PipelineSnapshot reading, Phase phase, Plan plan) {
    ChunkScan.State verification = reading.checkpoint().verification();
    long copied = reading.checkpoint().copy().rows();
    long verified = verification == null ? 0 : verification.rows();
    boolean copying = phase == Phase.Copying || phase == Phase.Pending;
    long rowsPerSecond =
        rowsPerSecond(
            phase, new Sample(clock.instant(), copying ? copied : verified, reading.lag()));
    long total =
        Math.max(1, copying || copied == 0 ? Math.max(plan.estimatedRows(), copied) : copied);

    double percent =
        copying
            ? (double) COPY_PERCENT * copied / total
            : COPY_PERCENT + (100.0 - COPY_PERCENT) * verified / total;
    if (reading.indexesDeferred() > 0) {
      double built = 1 - (double) reading.indexesToBuild() / reading.indexesDeferred();
      percent = percent * (100 - INDEX_PERCENT) / 100 + built * INDEX_PERCENT;
    }
    boolean buildsIndexes = reading.indexesToBuild() > 0;
    Estimate planned = plan.estimate();
    Duration eta = null;
    if (!copying) {
      eta =
          remaining.afterCopy(
              clock.instant(),
              Math.max(0, total - verified),
              rowsPerSecond,
              buildsIndexes,
              planned);
    } else if (rowsPerSecond > 0) {
      eta = remaining.whileCopying(copied, total, rowsPerSecond, buildsIndexes, planned);
    }
    return new JobStatus.Progress(
        copied,
        verified,
        (int) Math.min(99, percent),
        rowsPerSecond,
        eta,
        reading.lag(),
        reading.backlog(),
        reading.indexesToBuild(),
        0,
        0);
  }

  JobStatus.Progress measureBatches(long rows, long estimatedRows) {
    long rowsPerSecond =
        rowsPerSecond(Phase.Copying, new Sample(clock.instant(), rows, Duration.ZERO));
    long total = Math.max(1, Math.max(estimatedRows, rows));
    Duration eta =
        rowsPerSecond == 0
            ? null
            : Duration.ofSeconds((long) Math.ceil((double) (total - rows) / rowsPerSecond));
    return new JobStatus.Progress(
        rows, 0, (int) Math.min(99, 100 * rows / total), rowsPerSecond, eta, null, 0, 0, 0, 0);
  }

  private long rowsPerSecond(Phase phase, Sample now) {
    if (phase != sampledPhase || (!samples.isEmpty() && now.rows() < samples.getLast().rows())) {
      reset();
      sampledPhase = phase;
    }
    if (samples.isEmpty() || now.time().isAfter(samples.getLast().time().plus(SAMPLE_INTERVAL))) {
      samples.add(now);
    }
    while (samples.size() > 2 && now.time().isAfter(samples.getFirst().time().plus(WINDOW))) {
      samples.removeFirst();
    }
    Sample oldest = samples.getFirst();
    return (long)
        ((now.rows() - oldest.rows())
            * 1e9
            / Math.max(1, Duration.between(oldest.time(), now.time()).toNanos()));
  }

  /** Whether the lag is notable, and has grown over the window. */
  boolean isFallingBehind() {
    return samples.size() > 1
        && samples.getLast().lag().compareTo(NOTABLE_LAG) > 0
        && samples.getLast().lag().compareTo(samples.getFirst().lag()) > 0;
  }

  void reset() {
    samples.clear();
  }
}
