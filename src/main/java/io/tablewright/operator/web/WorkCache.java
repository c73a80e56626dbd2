package io.tablewright.operator.web;

import static java.util.stream.Collectors.toSet;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import io.tablewright.api.BackupSchedule;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.operator.config.Settings;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.leader.LeaderElection;
import io.tablewright.operator.threads.OperatorThreads;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/**
 * An informer cache of all work and backup schedules, and each job's progress history, for the
 * metrics and the status page. Every replica keeps one, whether or not it leads.
 */
@Singleton
public final class WorkCache implements AutoCloseable {
  private final Cluster cluster;
  private final List<SharedIndexInformer<? extends HasMetadata>> informers =
      new CopyOnWriteArrayList<>();
  private final Map<String, ProgressHistory> histories = new ConcurrentHashMap<>();
  private final ScheduledExecutorService sampler =
      Executors.newSingleThreadScheduledExecutor(OperatorThreads.named("progress-sampler"));
  private volatile BooleanSupplier leading = () -> false;
  private volatile boolean started;

  WorkCache(KubernetesClient client, Settings settings) {
    cluster = new Cluster(client, settings);
  }

  /**
   * Starts watching, and returns once all work has been listed. It may be called again after it has
   * thrown.
   */
  @SuppressWarnings("FutureReturnValueIgnored")
  public void start() {

    stopWatching();
    Work.KINDS.forEach(this::watch);
    watch(BackupSchedule.class);
    long poll = cluster.settings().pollInterval().toMillis();
    sampler.scheduleAtFixedRate(this::sample, 0, poll, TimeUnit.MILLISECONDS);
    started = true;
  }

  private <W extends HasMetadata> void watch(Class<W> kind) {
    var resources = cluster.client().resources(kind);
    List<SharedIndexInformer<W>> added =
        cluster
            .settings()
            .namespaces()
            .map(
                names ->
                    names.stream()
                        .map(name -> resources.inNamespace(name).runnableInformer(0))
                        .toList())
            .orElseGet(() -> List.of(resources.inAnyNamespace().runnableInformer(0)));
    informers.addAll(added);
    added.forEach(informer -> informer.exceptionHandler((synced, _error) -> synced).run());
  }

  public void trackLeadership(LeaderElection election) {
    leading = election::isLeader;
  }

  boolean isLeading() {
    return leading.getAsBoolean();
  }

  boolean isReady() {
    return started;
  }

  /** Returns the informers' own objects, which the caller must not modify. */
  List<Work> works() {
    return all(Work.class);
  }

  <T> List<T> all(Class<T> kind) {
    return informers.stream()
        .flatMap(informer -> informer.getStore().list().stream())
        .filter(kind::isInstance)
        .map(kind::cast)
        .toList();
  }

  List<ProgressHistory.Sample> history(Work work) {
    return Optional.ofNullable(histories.get(work.getMetadata().getUid()))
        .map(ProgressHistory::samples)
        .orElse(List.of());
  }

  private void sample() {
    List<Work> works = works();
    histories
        .keySet()
        .retainAll(works.stream().map(work -> work.getMetadata().getUid()).collect(toSet()));
    for (Work work : works) {
      WorkStatus status = work.getStatus();
      WorkStatus.Progress progress = status.progress();
      if (progress != null
          && !StatusMapper.isFromNewerVersion(status)
          && !StatusMapper.hasEnded(status)) {
        histories
            .computeIfAbsent(work.getMetadata().getUid(), _uid -> new ProgressHistory())
            .add(
                new ProgressHistory.Sample(
                    System.currentTimeMillis(),
                    progress.rowsPerSecond(),
                    Metrics.seconds(progress.lag())));
      }
    }
  }

  private void stopWatching() {
    informers.forEach(SharedIndexInformer::close);
    informers.clear();
  }

  @Override
  public void close() {
    sampler.shutdownNow();
    stopWatching();
  }
}
