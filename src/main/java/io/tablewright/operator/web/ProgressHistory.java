package io.tablewright.operator.web;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The rate and the lag of some work over time, in bounded space: the longer it runs, the coarser.
 */
final class ProgressHistory {
  private static final int MOST_SAMPLES = 240;

  /** {@code time} is in milliseconds since 1970. */
  record Sample(long time, double rowsPerSecond, double lagSeconds) {
    /** Keeps a peak of the lag. */
    Sample merge(Sample later, int weight) {
      return new Sample(
          later.time,
          (rowsPerSecond * weight + later.rowsPerSecond) / (weight + 1),
          Math.max(lagSeconds, later.lagSeconds));
    }
  }

  private final List<Sample> samples = new ArrayList<>();
  private int readingsPerSample = 1;
  private int readingsInLast = 1;

  synchronized void add(Sample reading) {
    if (readingsInLast < readingsPerSample) {
      int last = samples.size() - 1;
      samples.set(last, samples.get(last).merge(reading, readingsInLast++));
      return;
    }
    if (samples.size() == MOST_SAMPLES) {
      List<Sample> halved =
          IntStream.range(0, MOST_SAMPLES / 2)
              .mapToObj(i -> samples.get(2 * i).merge(samples.get(2 * i + 1), 1))
              .toList();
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
