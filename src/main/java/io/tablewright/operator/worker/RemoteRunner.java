package io.tablewright.operator.worker;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.runner.StatusStore;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.operator.config.Settings;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.metrics.StepTimings;
import io.tablewright.operator.runner.RunnerHandle;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The operator's handle on work that a {@link Worker} runs in a Kubernetes Job. It reads the
 * worker's reports from the {@link WorkerConfigMap}, and replaces a Job that has ended or gone
 * silent. Its fields only track timeouts and metrics, so a new leader can take over without them.
 */
public final class RemoteRunner implements RunnerHandle {
  /**
   * How long a pod may take to be scheduled and pull its image. After that the Job is replaced,
   * from the current template.
   */
  private static final Duration POD_START_TIMEOUT = Duration.ofMinutes(10);

  private final WorkerJobs workers;
  private final String uid;
  private final String name;
  private final Consumer<StepTimings> onTimed;
  private String lastVersion = "";
  private long lastHeartbeatNanos;
  private boolean informerIsCurrent;

  /** Whether no worker has written to the ConfigMap since the last Job was created. */
  private boolean starting;

  /** The ConfigMap's totals at the last poll. Null until a ConfigMap has been read. */
  private @Nullable StepTimings countedTimings;

  /** {@code onTimed} receives the durations that the worker has measured since the last poll. */
  public RemoteRunner(WorkerJobs workers, Work work, Consumer<StepTimings> onTimed) {
    this.onTimed = onTimed;
    this.workers = workers;
    uid = work.getMetadata().getUid();
    name = WorkerConfigMap.nameFor(work);
  }

  @Override
  public boolean belongsTo(HasMetadata resource) {
    return uid.equals(resource.getMetadata().getUid());
  }

  @Override
  public void poll(Work work, String change, StatusStore store) {
    store.save(superviseWorker(work, change));
  }

  /**
   * Returns the worker's last report if it is recent or final. Otherwise sees to a Job, and returns
   * a status that waits for it.
   */
  private WorkStatus superviseWorker(Work work, String change) {
    Cluster cluster = workers.cluster();
    Optional<WorkStatus> report = Optional.empty();
    String remedy = "Look at its pods if this lasts.";
    try {
      WorkerConfigMap configMap = readConfigMap(work);
      report = configMap.report(cluster.client());
      countTimings(configMap.timings());
      Duration silence = silence(configMap);
      Duration heartbeatTimeout = heartbeatTimeout();
      if (report
          .filter(
              status ->
                  StatusMapper.isFromNewerVersion(status)
                      || StatusMapper.hasEnded(status)
                      || (!starting && silence.compareTo(heartbeatTimeout) < 0))
          .isPresent()) {
        return report.get();
      }
      // A silent Job is replaced, since Kubernetes would wait for a pod on a lost node until the
      // node is removed.
      boolean lost =
          silence.compareTo(starting ? POD_START_TIMEOUT : heartbeatTimeout.multipliedBy(2)) > 0;
      workers.ensureJob(work, configMap, lost);
      if (lost) {
        starting = true;
        lastHeartbeatNanos = System.nanoTime();
      }
    } catch (KubernetesClientException e) {
      if (!ApiErrors.isRefusal(e)) {
        throw e;
      }
      remedy = "The API server says: " + ApiErrors.rootMessage(e);
    }
    WorkStatus last = report.orElse(work.getStatus());
    return StatusMapper.started(
        work,
        requireNonNullElse(last.change(), change),
        StatusMapper.jobStatus(last),
        Problem.waiting(
                Reason.WorkerUnavailable,
                "Waiting for Job %s/%s to report.".formatted(cluster.operatorNamespace(), name))
            .withRemedy(remedy));
  }

  private Duration heartbeatTimeout() {
    Settings settings = workers.cluster().settings();
    return settings.leaderElection().leaseDuration().plus(settings.pollInterval());
  }

  /**
   * Trusts the informer once it has agreed with the API server, and while it brings heartbeats.
   * Before that it may still have an earlier run's report, and silence may be the fault of the
   * watch.
   */
  private WorkerConfigMap readConfigMap(Work work) {
    Optional<WorkerConfigMap> cached = workers.informers().configMap(name);
    if (informerIsCurrent
        && cached.isPresent()
        && System.nanoTime() - lastHeartbeatNanos < heartbeatTimeout().toNanos() / 2) {
      return cached.get();
    }
    WorkerConfigMap live =
        WorkerConfigMap.find(workers.cluster(), name)
            .orElseGet(() -> WorkerConfigMap.create(workers.cluster(), work, workers.owners()));
    informerIsCurrent = cached.filter(live::equals).isPresent();
    return live;
  }

  /**
   * Passes on the increase of the worker's totals. The first reading is only a baseline, since an
   * earlier leader may have counted it. So what a worker measures between two leaders is missed,
   * and nothing is counted twice.
   */
  private void countTimings(StepTimings totals) {
    if (countedTimings != null) {
      onTimed.accept(totals.since(countedTimings));
    }
    countedTimings = totals;
  }

  /** Returns the time since the ConfigMap last changed, by this process's clock. */
  private Duration silence(WorkerConfigMap configMap) {
    String version = configMap.map().getMetadata().getResourceVersion();
    if (!version.equals(lastVersion)) {
      lastVersion = version;
      lastHeartbeatNanos = System.nanoTime();
      starting = configMap.worker().isEmpty();
    }
    return Duration.ofNanos(System.nanoTime() - lastHeartbeatNanos);
  }

  /** Does nothing, since the worker records its own Events. */
  @Override
  public void flushEvents() {}

  @Override
  public void close() {
    workers.delete(name);
  }
}
