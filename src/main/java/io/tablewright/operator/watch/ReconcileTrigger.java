package io.tablewright.operator.watch;

import static java.util.stream.Collectors.toSet;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.processing.event.Event;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.AbstractEventSource;
import io.javaoperatorsdk.operator.processing.event.source.ResourceEventAware;
import io.javaoperatorsdk.operator.processing.event.source.controller.ResourceAction;
import io.javaoperatorsdk.operator.processing.event.source.controller.ResourceEvent;
import io.tablewright.api.BackupStatus;
import io.tablewright.api.Condition;
import io.tablewright.api.Keyspace;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.status.ChangeSetSummary;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.operator.threads.OperatorThreads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * One controller's event source. It tells the other controllers when one of its resources changes,
 * and triggers the reconciliations that its own watch would not:
 *
 * <ul>
 *   <li>A resource that another depends on has changed. See {@link #wakeOn}.
 *   <li>A runner's status has changed, or a server has room. See {@link #wake}.
 *   <li>The reconciler has not yet seen a resource. That is so when the term starts, and when the
 *       SDK forgets a resource that is created while the deletion of one with the same name is
 *       being reconciled, as when GitOps replaces it. Such resources are announced each second.
 * </ul>
 */
public final class ReconcileTrigger<R extends HasMetadata> extends AbstractEventSource<Void, R>
    implements ResourceEventAware<R> {
  private static final Duration ANNOUNCE_INTERVAL = Duration.ofSeconds(1);

  /** The SDK starts a thread for each event that finds none idle, so a long list is spread out. */
  private static final Duration ANNOUNCE_PAUSE = Duration.ofMillis(1);

  /** Changes within this time wake a dependent only once. */
  private static final Duration BATCH_DELAY = Duration.ofMillis(50);

  private final Class<R> kind;
  private final ClusterCache cache;
  private final Set<String> seen = ConcurrentHashMap.newKeySet();
  private final Map<ResourceID, Predicate<HasMetadata>> interests = new ConcurrentHashMap<>();
  private final Set<ResourceID> batch = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean batchScheduled = new AtomicBoolean();
  private volatile Supplier<List<R>> existing = List::of;

  public ReconcileTrigger(Class<R> kind, ClusterCache cache) {
    super(Void.class, "trigger");
    this.kind = kind;
    this.cache = cache;
  }

  /** Shares the controller's informer, and returns this for the controller to register. */
  public ReconcileTrigger<R> attach(EventSourceContext<R> context) {
    existing = () -> context.getPrimaryCache().list().toList();
    cache.add(kind, context.getPrimaryCache(), this);
    return this;
  }

  public void wake(ResourceID id) {
    // On another thread, because the SDK takes a lock that a runner must not wait for during a
    // cutover.
    OperatorThreads.RECONCILE_TRIGGER.execute(() -> send(new Event(id)));
  }

  /**
   * Reconciles the resource whenever a matching one in its namespace changes. Call this before
   * reading the cache, so that no change falls between the two.
   */
  public void wakeOn(ResourceID id, Predicate<HasMetadata> matters) {
    interests.put(id, matters);
  }

  public void stopWaking(ResourceID id) {
    interests.remove(id);
  }

  public void seen(R resource) {
    seen.add(resource.getMetadata().getUid());
  }

  void wakeDependentsOf(HasMetadata changed) {
    Optional<String> namespace = Optional.of(changed.getMetadata().getNamespace());
    interests.forEach(
        (id, matters) -> {
          if (id.getNamespace().equals(namespace) && matters.test(changed)) {
            batch.add(id);
          }
        });
    if (cache.isReady() && !batch.isEmpty() && batchScheduled.compareAndSet(false, true)) {
      runAfter(BATCH_DELAY, this::sendBatch);
    }
  }

  private void sendBatch() {
    batchScheduled.set(false);
    for (ResourceID id : List.copyOf(batch)) {
      batch.remove(id);
      send(new Event(id));
    }
  }

  @Override
  public void onResourceCreated(R resource) {
    cache.changed(resource);
  }

  @Override
  public void onResourceUpdated(R now, R before) {
    if (!visibleToOthers(now).equals(visibleToOthers(before))) {
      // Both, since a ChangeSet may have selected the resource by a label that is now gone.
      cache.changed(before);
      cache.changed(now);
    }
  }

  @Override
  public void onResourceDeleted(R resource) {
    cache.changed(resource);
  }

  /** Returns what other resources' decisions depend on. The progress of work is not part of it. */
  private static List<Object> visibleToOthers(HasMetadata resource) {
    ObjectMeta metadata = resource.getMetadata();
    List<Object> fields =
        new ArrayList<>(List.of(metadata.getUid(), metadata.getGeneration(), metadata.getLabels()));
    if (resource instanceof Keyspace keyspace) {
      fields.add(keyspace.getStatus());
    } else if (resource instanceof Work work) {
      WorkStatus status = work.getStatus();
      fields.addAll(
          List.of(
              status.observedGeneration(),
              String.valueOf(status.phase()),
              ChangeSetSummary.stateOf(work),
              Optional.ofNullable(status.backup()).map(BackupStatus::newest),
              Condition.Type.Ready.in(status.conditions()).map(Condition::reason)));
    }
    return fields;
  }

  void startAnnouncing() {
    runAfter(Duration.ZERO, this::announceUnseen);
  }

  private void announceUnseen() {
    try {
      List<R> all = existing.get();
      seen.retainAll(
          all.stream().map(resource -> resource.getMetadata().getUid()).collect(toSet()));
      // Work with a finalizer is first, since it may have a cutover to recover.
      all.stream()
          .filter(resource -> !seen.contains(resource.getMetadata().getUid()))
          .sorted(Comparator.comparing(resource -> resource.getFinalizers().isEmpty()))
          .forEach(
              resource -> {
                send(
                    new ResourceEvent(
                        ResourceAction.ADDED, ResourceID.fromResource(resource), resource));
                Waits.sleep(ANNOUNCE_PAUSE);
              });
      cache.reads().removeOlderThan(cache.checkInterval());
    } finally {
      runAfter(ANNOUNCE_INTERVAL, this::announceUnseen);
    }
  }

  private void runAfter(Duration delay, Runnable task) {
    if (isRunning()) {
      CompletableFuture.delayedExecutor(
              delay.toMillis(), TimeUnit.MILLISECONDS, OperatorThreads.RECONCILE_TRIGGER)
          .execute(task);
    }
  }

  private void send(Event event) {
    if (isRunning()) {
      getEventHandler().handleEvent(event);
    }
  }

  @Override
  public Set<Void> getSecondaryResources(R primary) {
    return Set.of();
  }
}
