package io.tablewright.operator.web;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import io.tablewright.api.Backup;
import io.tablewright.api.BackupSchedule;
import io.tablewright.api.Condition;
import io.tablewright.api.Durations;
import io.tablewright.api.PlanStatus;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The Prometheus gauges and counters, computed from the status of all work at each scrape. A
 * resource therefore has a fixed number of series, which disappear with it. The histograms are in
 * {@code StepHistograms}.
 */
record Metrics(WorkCache cache, String version) implements MultiCollector {
  private static final String PREFIX = "tablewright_work_";

  @Override
  public MetricSnapshots collect() {
    List<Work> works = cache.works();
    return new MetricSnapshots(
        Stream.of(
                states(works),
                counters(works),
                gauges(works),
                BackupMetrics.of(cache.all(Backup.class), cache.all(BackupSchedule.class)))
            .flatMap(List::stream)
            .toList());
  }

  private List<MetricSnapshot> states(List<Work> works) {
    return List.of(
        GaugeSnapshot.builder()
            .name("tablewright_version")
            .help("Always one, with the version of this process.")
            .dataPoint(point(Labels.of("version", version), 1))
            .build(),
        GaugeSnapshot.builder()
            .name("tablewright_leader")
            .help("Whether this process has the Lease.")
            .dataPoint(point(Labels.EMPTY, cache.isLeading() ? 1 : 0))
            .build(),
        flags(
            works,
            "phase",
            "One for the phase that the work is in.",
            "phase",
            status -> Optional.of(requireNonNullElse(status.phase(), Phase.Pending.name()))),
        flags(
            works,
            "stalled",
            "One while the work needs a person, with the reason.",
            "reason",
            status -> reason(Condition.Type.Stalled, status)),
        flags(
            works,
            "waiting",
            "One while the work waits for something that should pass, with the reason.",
            "reason",
            status ->
                reason(Condition.Type.Reconciling, status)
                    .filter(reason -> !reason.equals(status.phase()))),
        flags(
            works,
            "drifted",
            "One while a schema or a routing is no longer as the work left it, with the reason.",
            "reason",
            status -> reason(Condition.Type.Drifted, status)),
        flags(
            works,
            "throttled",
            "One while the work is held back, with the reason.",
            "reason",
            status -> reason(Condition.Type.Throttled, status)));
  }

  private static List<MetricSnapshot> counters(List<Work> works) {
    return List.of(
        counter(
            works,
            "rows_copied",
            "Rows copied.",
            of(WorkStatus::progress, WorkStatus.Progress::rowsCopied)),
        counter(
            works,
            "rows_verified",
            "Rows verified in the present pass.",
            of(WorkStatus::progress, WorkStatus.Progress::rowsVerified)),
        counter(
            works,
            "mismatches",
            "Rows that verification found different and repaired.",
            of(WorkStatus::progress, WorkStatus.Progress::mismatches)),
        counter(
            works,
            "resyncs",
            "Times that the stream lost track.",
            of(WorkStatus::progress, WorkStatus.Progress::resyncs)),
        counter(
            works,
            "cutover_attempts",
            "Attempts to cut over.",
            of(WorkStatus::cutover, WorkStatus.CutoverStatus::attempts)),
        counter(
            works,
            "cutover_overruns",
            "Attempts that held up writers for longer than cutover.maxStall.",
            of(WorkStatus::cutover, WorkStatus.CutoverStatus::overruns)));
  }

  private static List<MetricSnapshot> gauges(List<Work> works) {
    return List.of(
        gauge(
            works,
            "cutover_stall_seconds",
            "The longest time in which an attempt made writes wait or refused them.",
            of(WorkStatus::cutover, cutover -> seconds(cutover.stall()))),
        gauge(
            works,
            "progress_ratio",
            "How much of the copy, the verification and the indexes is done.",
            of(WorkStatus::progress, progress -> progress.percent() / 100.0)),
        gauge(
            works,
            "lag_seconds",
            "The age of the oldest change that the target may lack.",
            of(WorkStatus::progress, progress -> seconds(progress.lag()))),
        gauge(
            works,
            "backlog_keys",
            "Changed keys that wait to be synced.",
            of(WorkStatus::progress, WorkStatus.Progress::backlog)),
        gauge(
            works,
            "estimated_rows",
            "The rows to copy, by the plan.",
            of(WorkStatus::plan, PlanStatus::estimatedRows)),
        gauge(
            works,
            "estimated_bytes",
            "The disk space that the copy will take, by the plan.",
            of(WorkStatus::plan, PlanStatus::estimatedBytes)),
        gauge(
            works,
            "retained_bytes",
            "The size of the old tables that are kept.",
            of(WorkStatus::retention, WorkStatus.Retention::bytes)));
  }

  static double seconds(@Nullable String duration) {
    return duration == null ? 0 : Durations.parse(duration).toMillis() / 1e3;
  }

  /**
   * Reads a value from an optional part of the status. It is zero while that part is absent, so
   * that Prometheus sees a counter's first increase.
   */
  private static <T> ToDoubleFunction<WorkStatus> of(
      Function<WorkStatus, @Nullable T> part, ToDoubleFunction<T> value) {
    return status -> Optional.of(status).map(part).map(value::applyAsDouble).orElse(0.0);
  }

  private static Optional<String> reason(Condition.Type type, WorkStatus status) {
    return type.in(status.conditions()).filter(Condition::holds).map(Condition::reason);
  }

  private static MetricSnapshot flags(
      List<Work> works,
      String name,
      String help,
      String label,
      Function<WorkStatus, Optional<String>> value) {
    GaugeSnapshot.Builder metric = GaugeSnapshot.builder().name(PREFIX + name).help(help);
    works.forEach(
        work ->
            value
                .apply(work.getStatus())
                .ifPresent(text -> metric.dataPoint(point(labels(work).add(label, text), 1))));
    return metric.build();
  }

  private static MetricSnapshot gauge(
      List<Work> works, String name, String help, ToDoubleFunction<WorkStatus> value) {
    GaugeSnapshot.Builder metric = GaugeSnapshot.builder().name(PREFIX + name).help(help);
    works.forEach(
        work -> metric.dataPoint(point(labels(work), value.applyAsDouble(work.getStatus()))));
    return metric.build();
  }

  private static MetricSnapshot counter(
      List<Work> works, String name, String help, ToDoubleFunction<WorkStatus> value) {
    CounterSnapshot.Builder metric = CounterSnapshot.builder().name(PREFIX + name).help(help);
    works.forEach(
        work ->
            metric.dataPoint(
                CounterSnapshot.CounterDataPointSnapshot.builder()
                    .labels(labels(work))
                    .value(value.applyAsDouble(work.getStatus()))
                    .build()));
    return metric.build();
  }

  static GaugeSnapshot.GaugeDataPointSnapshot point(Labels labels, double value) {
    return GaugeSnapshot.GaugeDataPointSnapshot.builder().labels(labels).value(value).build();
  }

  static Labels labels(HasMetadata work) {
    return Labels.of(
        "kind",
        work.getKind(),
        "namespace",
        work.getMetadata().getNamespace(),
        "name",
        work.getMetadata().getName());
  }
}
