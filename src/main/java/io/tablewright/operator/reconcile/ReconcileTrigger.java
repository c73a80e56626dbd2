package io.tablewright.operator.reconcile;

import static java.util.stream.Collectors.toSet;

import io.javaoperatorsdk.operator.processing.event.Event;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.AbstractEventSource;
import io.javaoperatorsdk.operator.processing.event.source.Cache;
import io.javaoperatorsdk.operator.processing.event.source.controller.ResourceAction;
import io.javaoperatorsdk.operator.processing.event.source.controller.ResourceEvent;
import io.tablewright.api.Work;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Asks for the reconciliations that no watch would. A runner's request that is dropped is made up
 * for by the next poll.
 *
 * <p>The SDK forgets a resource that is created while the deletion of its namesake is being
 * reconciled, as when GitOps replaces one. So each is announced again until it has been seen.
 */
final class ReconcileTrigger<W extends Work> extends AbstractEventSource<Void, W> {
  private static final Duration ROUND = Duration.ofSeconds(1);

  private final Set<String> seen = ConcurrentHashMap.newKeySet();
  private volatile Supplier<List<W>> existing = List::of;

  ReconcileTrigger() {
    super(Void.class, "runners");
  }

  void wake(ResourceID id) {
    if (isRunning()) {
      // The SDK takes a lock, and a runner must not wait for it during a cutover.
      LeaderTerm.THREADS.execute(() -> getEventHandler().handleEvent(new Event(id)));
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
    CompletableFuture.delayedExecutor(ROUND.toMillis(), TimeUnit.MILLISECONDS, LeaderTerm.THREADS)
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
