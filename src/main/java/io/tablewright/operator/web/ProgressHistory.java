package io.tablewright.operator.web;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.ArrayList;
import java.util.List;

/**
 * The throughput and lag of one job over time, for the status page's charts. When the list is full,
 * neighbouring samples are merged, so its size is bounded.
 */
final class ProgressHistory {
  private static final int MAX_SAMPLES = 240;

  /** One point of the charts. {@code time} is in milliseconds since 1970. */
  record Sample(long time, double rowsPerSecond, double lagSeconds) {
    /**
     * Merges a later reading into this sample of {@code weight} readings: the average rate, and the
     * highest lag.
     */
    Sample merge(Sample later, int weight) {
      return new Sample(
          later.time,
          (rowsPerSecond * weight + later.rowsPerSecond) / (weight + 1),
          Math.max(lagSeconds, later.lagSeconds));
    }
  }

  @GuardedBy("this")
  private final List<Sample> samples = new ArrayList<>();

  @GuardedBy("this")
  private int readingsPerSample = 1;

  @GuardedBy("this")
  private int readingsInLast = 1;

  synchronized void add(Sample reading) {
    if (readingsInLast < readingsPerSample) {
      int last = samples.size() - 1;
      samples.set(last, samples.get(last).merge(reading, readingsInLast++));
      return;
    }
    if (samples.size() == MAX_SAMPLES) {
      List<Sample> halved = new ArrayList<>();
      for (int i = 0; i < MAX_SAMPLES; i += 2) {
        halved.add(samples.get(i).merge(samples.get(i + 1), 1));
      }
      samples.clear();
      samples.addAll(halved);
      readingsPerSample *= 2;
    }
    samples.add(reading);
    readingsInLast = 1;
  }

  synchronized List<Sample> samples() {
    return List.copyOf(samples);
  }
}
