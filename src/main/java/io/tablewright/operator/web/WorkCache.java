package io.tablewright.operator.web;

import static java.util.stream.Collectors.toSet;

import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.ShardMove;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.leader.LeaderElection;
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
 * All work as its status has it, and its recent course. Every replica keeps one, leading or not.
 */
public final class WorkCache implements AutoCloseable {
  private final Cluster cluster;
  private final List<SharedIndexInformer<? extends Work>> informers = new CopyOnWriteArrayList<>();
  private final Map<String, ProgressHistory> courses = new ConcurrentHashMap<>();
  private final ScheduledExecutorService sampler = Executors.newSingleThreadScheduledExecutor();
  private volatile BooleanSupplier leading = () -> false;
  private volatile boolean started;

  public WorkCache(Cluster cluster) {
    this.cluster = cluster;
  }

  /** Returns once it knows all work. It may be called again after it has thrown. */
  @SuppressWarnings("FutureReturnValueIgnored")
  public void start() {

    stopWatching();
    watch(SchemaMigration.class);
    watch(ShardMove.class);
    long poll = cluster.settings().pollInterval().toMillis();
    sampler.scheduleAtFixedRate(this::sample, 0, poll, TimeUnit.MILLISECONDS);
    started = true;
  }

  private <W extends Work> void watch(Class<W> kind) {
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

  public void trackLeadership(LeaderElection leadership) {
    leading = leadership::isLeader;
  }

  boolean isLeading() {
    return leading.getAsBoolean();
  }

  boolean isReady() {
    return started;
  }

  /** The objects are shared, and must not be changed. */
  List<Work> works() {
    return informers.stream()
        .<Work>flatMap(informer -> informer.getStore().list().stream())
        .toList();
  }

  List<ProgressHistory.Sample> history(Work work) {
    return Optional.ofNullable(courses.get(work.getMetadata().getUid()))
        .map(ProgressHistory::samples)
        .orElse(List.of());
  }

  private void sample() {
    List<Work> works = works();
    courses
        .keySet()
        .retainAll(works.stream().map(work -> work.getMetadata().getUid()).collect(toSet()));
    for (Work work : works) {
      WorkStatus status = work.getStatus();
      WorkStatus.Progress progress = status.progress();
      if (progress != null && !StatusMapper.isFromNewerVersion(status) && !StatusMapper.hasEnded(status)) {
        courses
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
