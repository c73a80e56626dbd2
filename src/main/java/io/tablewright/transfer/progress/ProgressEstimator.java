package io.tablewright.transfer.progress;

import io.tablewright.transfer.chunk.ChunkScan;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;

/** Turns readings into a rate, a percentage and a time of arrival. */
final class ProgressEstimator {
  private static final long WINDOW_NANOS = Duration.ofSeconds(10).toNanos();
  private static final Duration NOTABLE_LAG = Duration.ofSeconds(5);

  /** Verifying a row takes about a quarter of the time that copying it does. */
  private static final int COPY_PERCENT = 80;

  private static final int INDEX_PERCENT = 35;

  private record Sample(long time, long rows, Duration lag) {}

  private final Deque<Sample> samples = new ArrayDeque<>();
  private Phase sampled = Phase.Pending;

  JobStatus.Progress measure(ProgressReporter.Gauge gauge, Phase phase, long estimatedRows) {
    ChunkScan.State verification = gauge.checkpoint().verification();
    long copied = gauge.checkpoint().copy().rows();
    long verified = verification == null ? 0 : verification.rows();
    boolean copying = phase == Phase.Copying || phase == Phase.Pending;
    long rate =
        rate(phase, new Sample(System.nanoTime(), copying ? copied : verified, gauge.lag()));
    long total = Math.max(1, copying || copied == 0 ? Math.max(estimatedRows, copied) : copied);
    double verifyCost = (100.0 - COPY_PERCENT) / COPY_PERCENT;
    double percent =
        copying
            ? (double) COPY_PERCENT * copied / total
            : COPY_PERCENT + (100.0 - COPY_PERCENT) * verified / total;
    if (gauge.indexesDeferred() > 0) {
      double built = 1 - (double) gauge.indexesToBuild() / gauge.indexesDeferred();
      percent = percent * (100 - INDEX_PERCENT) / 100 + built * INDEX_PERCENT;
    }
    double rowsLeft = copying ? total - copied + total * verifyCost : Math.max(0, total - verified);
    Duration eta =
        rate == 0 || (!copying && gauge.indexesToBuild() > 0)
            ? null
            : Duration.ofSeconds((long) Math.ceil(rowsLeft / rate));
    return new JobStatus.Progress(
        copied,
        verified,
        (int) Math.min(99, percent),
        rate,
        eta,
        gauge.lag(),
        gauge.backlog(),
        gauge.indexesToBuild(),
        0,
        0);
  }

  private long rate(Phase phase, Sample now) {
    if (phase != sampled || (!samples.isEmpty() && now.rows() < samples.getLast().rows())) {
      reset();
      sampled = phase;
    }
    if (samples.isEmpty() || now.time() - samples.getLast().time() > WINDOW_NANOS / 50) {
      samples.add(now);
    }
    while (samples.size() > 2 && now.time() - samples.getFirst().time() > WINDOW_NANOS) {
      samples.removeFirst();
    }
    Sample oldest = samples.getFirst();
    return (long) ((now.rows() - oldest.rows()) * 1e9 / Math.max(1, now.time() - oldest.time()));
  }

  boolean isFallingBehind() {
    return samples.size() > 1
        && samples.getLast().lag().compareTo(NOTABLE_LAG) > 0
        && samples.getLast().lag().compareTo(samples.getFirst().lag()) > 0;
  }

  void reset() {
    samples.clear();
  }
}
