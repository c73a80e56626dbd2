package io.tablewright.operator.watch;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Secret;
import io.javaoperatorsdk.operator.api.reconciler.ResourceCache;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.tablewright.api.Work;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.schedule.ResourceSource;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Tablewright's resources as the informers of the controllers have them. Reading those, in place of
 * a secondary informer for each pair of kinds, keeps one copy of each resource.
 */
public final class ClusterCache {
  /** How many poll intervals lie between the checks of things that no watch reports. */
  public static final int POLLS_BETWEEN_CHECKS = 15;

  private final Cluster cluster;
  private final Map<Class<?>, ResourceCache<?>> informers = new ConcurrentHashMap<>();
  private final List<ReconcileTrigger<?>> triggers = new CopyOnWriteArrayList<>();
  private final RecentReads reads = new RecentReads();
  private volatile boolean ready;

  public ClusterCache(Cluster cluster) {
    this.cluster = cluster;
  }

  <R extends HasMetadata> void add(
      Class<R> kind, ResourceCache<R> informer, ReconcileTrigger<R> trigger) {
    informers.put(kind, informer);
    triggers.add(trigger);
  }

  /** Whether every informer has listed its kind. Until then, nothing may be read. */
  public boolean isReady() {
    return ready;
  }

  /**
   * Call this once all controllers have started. It triggers each resource's first reconciliation.
   */
  public void markReady() {
    ready = true;
    triggers.forEach(ReconcileTrigger::startAnnouncing);
  }

  public RecentReads reads() {
    return reads;
  }

  public Duration checkInterval() {
    return cluster.settings().pollInterval().multipliedBy(POLLS_BETWEEN_CHECKS);
  }

  void changed(HasMetadata resource) {
    triggers.forEach(trigger -> trigger.wakeDependentsOf(resource));
  }

  /**
   * The resources beside this one. Tablewright's own come from the informers, a Secret from a read
   * at most {@code secretAge} old, and anything else from the API server.
   */
  public ResourceSource beside(HasMetadata resource, Duration secretAge) {
    return new CachedResources(cluster.live(resource), secretAge, _kind -> false);
  }

  /**
   * Like {@link #beside}, but lists the other kinds of work on the API server. The work's own kind
   * needs no request: one watch delivers in order, so the informer has whatever was created
   * earlier.
   */
  public ResourceSource withAllEarlierWork(Work work) {
    return new CachedResources(
        cluster.live(work),
        Duration.ZERO,
        kind -> Work.KINDS.contains(kind) && !kind.isInstance(work));
  }

  @SuppressWarnings("unchecked") // add() stores each informer under its own kind.
  private <T extends HasMetadata> @Nullable ResourceCache<T> informer(Class<T> kind) {
    return (ResourceCache<T>) informers.get(kind);
  }

  private final class CachedResources implements ResourceSource {
    private final ResourceSource live;
    private final Duration secretAge;
    private final Predicate<Class<?>> uncached;

    CachedResources(ResourceSource live, Duration secretAge, Predicate<Class<?>> uncached) {
      this.live = live;
      this.secretAge = secretAge;
      this.uncached = uncached;
    }

    @Override
    public String namespace() {
      return live.namespace();
    }

    @Override
    public <T extends HasMetadata> @Nullable T find(Class<T> kind, String name) {
      ResourceCache<T> informer = uncached.test(kind) ? null : informer(kind);
      if (informer != null) {
        return informer.get(new ResourceID(name, namespace())).orElse(null);
      }
      return kind.equals(Secret.class)
          ? reads.get(kind, List.of(namespace(), name), secretAge, () -> live.find(kind, name))
          : live.find(kind, name);
    }

    @Override
    public <T extends HasMetadata> Stream<T> list(Class<T> kind, Map<String, String> labels) {
      ResourceCache<T> informer = uncached.test(kind) ? null : informer(kind);
      return informer == null ? live.list(kind, labels) : informer.list(namespace());
    }
  }
}
