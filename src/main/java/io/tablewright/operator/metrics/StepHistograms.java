package io.tablewright.operator.metrics;

import static java.util.stream.Collectors.toMap;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import io.tablewright.api.Work;
import jakarta.inject.Singleton;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/**
 * The Prometheus histograms of chunk time, sync time and stall, for all work that this process has
 * run or followed as leader. Their only label is the work's kind, so the number of series is fixed.
 * Every series exists from the start, so that Prometheus sees its first increase.
 */
@Singleton
public final class StepHistograms implements MultiCollector {
  private final Map<String, StepTimings> byKind =
      new ConcurrentHashMap<>(
          Work.KINDS.stream().collect(toMap(HasMetadata::getKind, _kind -> StepTimings.NONE)));

  /** Adds measurements of one kind of work. Any thread may call it. */
  public void add(String kind, StepTimings timings) {
    byKind.merge(kind, timings, StepTimings::plus);
  }

  @Override
  public MetricSnapshots collect() {
    return new MetricSnapshots(
        histogram(
            "tablewright_chunk_duration_seconds",
            "The time to copy one chunk.",
            StepTimings::chunk),
        histogram(
            "tablewright_sync_duration_seconds",
            "The time to sync one batch of changed keys.",
            StepTimings::sync),
        histogram(
            "tablewright_stall_duration_seconds",
            "The time for which one cutover attempt made writes wait or refused them.",
            StepTimings::stall));
  }

  private HistogramSnapshot histogram(
      String name, String help, Function<StepTimings, DurationHistogram> step) {
    HistogramSnapshot.Builder metric = HistogramSnapshot.builder().name(name).help(help);
    byKind.forEach(
        (kind, timings) -> {
          DurationHistogram durations = step.apply(timings);
          metric.dataPoint(
              HistogramSnapshot.HistogramDataPointSnapshot.builder()
                  .labels(Labels.of("kind", kind))
                  .classicHistogramBuckets(
                      ClassicHistogramBuckets.of(
                          DurationHistogram.BOUNDS_SECONDS, durations.counts()))
                  .sum(durations.sumMicros() / 1e6)
                  .build());
        });
    return metric.build();
  }
}
