package io.tablewright.operator.metrics;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.time.Duration;
import java.util.List;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/**
 * An immutable histogram of durations. Workers store it in their ConfigMap, so changing the bucket
 * bounds needs a new name for {@code counts}.
 *
 * @param counts how many durations fell into each bucket, not cumulative. The last bucket has no
 *     upper bound
 * @param sumMicros the sum of all durations
 */
record DurationHistogram(
    @JsonProperty("counts") List<Long> counts, @JsonProperty("sumMicros") long sumMicros) {
  /**
   * The buckets' inclusive upper bounds. They include the target time of a chunk, half a second.
   */
  static final List<Double> BOUNDS_SECONDS =
      List.of(
          0.005,
          0.01,
          0.025,
          0.05,
          0.1,
          0.25,
          0.5,
          1.0,
          2.0,
          5.0,
          10.0,
          30.0,
          60.0,
          Double.POSITIVE_INFINITY);

  static final DurationHistogram EMPTY = build(_bucket -> 0, 0);

  DurationHistogram {
    counts = List.copyOf(counts);
    if (counts.size() != BOUNDS_SECONDS.size() || counts.stream().anyMatch(count -> count < 0)) {
      throw new IllegalArgumentException(
          "A histogram needs a count of zero or more for each bucket");
    }
  }

  static DurationHistogram of(Duration duration) {
    long micros = Math.max(0, duration.toNanos() / 1_000);
    long bucketsBelow = BOUNDS_SECONDS.stream().filter(bound -> bound < micros / 1e6).count();
    return build(bucket -> bucket == bucketsBelow ? 1 : 0, micros);
  }

  DurationHistogram plus(DurationHistogram other) {
    return build(
        bucket -> counts.get(bucket) + other.counts.get(bucket), sumMicros + other.sumMicros);
  }

  /**
   * Returns what was added after {@code earlier}. No count is negative, even if the totals were
   * reset.
   */
  DurationHistogram since(DurationHistogram earlier) {
    return build(
        bucket -> Math.max(0, counts.get(bucket) - earlier.counts.get(bucket)),
        Math.max(0, sumMicros - earlier.sumMicros));
  }

  private static DurationHistogram build(IntToLongFunction countOfBucket, long sumMicros) {
    return new DurationHistogram(
        IntStream.range(0, BOUNDS_SECONDS.size()).mapToLong(countOfBucket).boxed().toList(),
        sumMicros);
  }
}
