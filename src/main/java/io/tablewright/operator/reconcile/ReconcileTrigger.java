package io.tablewright.operator.reconcile;

import static java.util.stream.Collectors.toSet;

import io.javaoperatorsdk.operator.processing.event.Event;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.AbstractEventSource;
import io.javaoperatorsdk.operator.processing.event.source.Cache;
import io.javaoperatorsdk.operator.processing.event.source.controller.ResourceAction;
import io.javaoperatorsdk.operator.processing.event.source.controller.ResourceEvent;
import io.tablewright.api.Work;
import io.tablewright.operator.threads.OperatorThreads;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Triggers the reconciliations that no watch event would cause. There are two kinds:
 *
 * <ul>
 *   <li>A runner's status has changed. If such a request is dropped, the next poll makes up for it.
 *   <li>The operator SDK forgets a resource that is created while the deletion of one with the same
 *       name is being reconciled, as when GitOps replaces it. So every resource is announced again
 *       each second, until the reconciler has seen it.
 * </ul>
 */
final class ReconcileTrigger<W extends Work> extends AbstractEventSource<Void, W> {
  private static final Duration ANNOUNCE_INTERVAL = Duration.ofSeconds(1);

  private final Set<String> seen = ConcurrentHashMap.newKeySet();
  private volatile Supplier<List<W>> existing = List::of;

  ReconcileTrigger() {
    super(Void.class, "runners");
  }

  void wake(ResourceID id) {
    if (isRunning()) {
      // On another thread, because the SDK takes a lock that a runner must not wait for during a
      // cutover.
      OperatorThreads.RECONCILE_TRIGGER.execute(() -> getEventHandler().handleEvent(new Event(id)));
    }
  }

  void watch(Cache<W> cache) {
    existing = () -> cache.list().toList();
  }

  void seen(W work) {
    seen.add(work.getMetadata().getUid());
  }

  @Override
  public void start() {
    super.start();
    announceLater();
  }

  private void announceLater() {
    CompletableFuture.delayedExecutor(
            ANNOUNCE_INTERVAL.toMillis(), TimeUnit.MILLISECONDS, OperatorThreads.RECONCILE_TRIGGER)
        .execute(
            () -> {
              if (isRunning()) {
                announceLater();
                announceUnseen();
              }
            });
  }

  private void announceUnseen() {
    List<W> all = existing.get();
    seen.retainAll(all.stream().map(work -> work.getMetadata().getUid()).collect(toSet()));
    all.stream()
        .filter(work -> !seen.contains(work.getMetadata().getUid()))
        .forEach(
            work ->
                getEventHandler()
                    .handleEvent(
                        new ResourceEvent(
                            ResourceAction.ADDED, ResourceID.fromResource(work), work)));
  }

  @Override
  public Set<Void> getSecondaryResources(W primary) {
    return Set.of();
  }
}
