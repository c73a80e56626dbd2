package io.tablewright.transfer.pipeline;

import io.tablewright.common.concurrent.Waits;
import io.tablewright.transfer.chunk.ChunkSize;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Batches;
import io.tablewright.transfer.progress.JobListener;
import io.tablewright.transfer.progress.ProgressReporter;
import io.tablewright.transfer.throttle.Throttle;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * Sizes, throttles and reports the {@link Batches} of one statement. They are short, so the
 * throttle is measured between them and needs no thread.
 */
record BatchLoop(
    Batches batches, Supplier<Controls> controls, Tuning tuning, ProgressReporter reporter) {
  private static final Duration MEASURE_INTERVAL = Duration.ofMillis(200);

  void run(BooleanSupplier mustPause) {
    ChunkSize size = ChunkSize.forBatches(batches.size(), tuning.maxChunkRows());
    try (Throttle throttle =
        new Throttle(List.of(batches.database()), 1, () -> controls.get().limits(), () -> {})) {
      long nextMeasurement = System.nanoTime();
      while (!batches.isDone() && !mustPause.getAsBoolean()) {
        if (System.nanoTime() - nextMeasurement >= 0) {
          throttle.measure();
          nextMeasurement = System.nanoTime() + MEASURE_INTERVAL.toNanos();
        }
        reporter.batchesRunning(batches, throttle.throttling().orElse(null));
        if (throttle.pause().isPresent()) {
          Waits.sleep(MEASURE_INTERVAL);
        } else {
          tuning.beforeChunk().run();
          throttle.runChunk(true, allowed -> runBatch(size, Math.min(allowed, size.rows())));
        }
      }
    } finally {
      reporter.detach();
    }
  }

  private long runBatch(ChunkSize size, int rows) {
    long start = System.nanoTime();
    if (!batches.runNext(rows)) {
      size.shrinkBelow(rows);
      return rows;
    }
    Duration took = Duration.ofNanos(System.nanoTime() - start);
    size.record(rows, took);
    reporter.timed(JobListener.TimedStep.CHUNK, took);
    return rows;
  }
}
