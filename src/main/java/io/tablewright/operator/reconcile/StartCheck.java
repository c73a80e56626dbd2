package io.tablewright.operator.reconcile;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.tablewright.api.Keyspace;
import io.tablewright.api.Work;
import io.tablewright.binding.spec.JobInputs;
import io.tablewright.binding.status.ControlsMapper;
import io.tablewright.binding.status.NextAction;
import io.tablewright.common.Problem;
import io.tablewright.operator.schedule.ResourceSource;
import io.tablewright.operator.schedule.ServerSlots;
import io.tablewright.operator.schedule.WorkQueue;
import java.util.List;
import java.util.function.Predicate;

/**
 * Decides whether new work may start. The caches are asked first, so that waiting costs no
 * requests. Only work that they let through is checked against the API server.
 */
record StartCheck(LeaderContext context) {
  /** Work that is being cancelled or reverted waits for no other. */
  static boolean skipsQueue(Work work) {
    return NextAction.isCancelling(work) || work.getSpec().reverts();
  }

  /**
   * Reserves a slot if the caches show nothing to wait for, and otherwise throws the {@link
   * Problem}. The queue comes before the Keyspaces' health, so that a check of a Keyspace does not
   * rewrite the status of all the work that is queued on it.
   */
  ServerSlots.Slot reserve(Work work, Runnable onRoom) {
    ResourceSource cached = context.cache().beside(work, context.pollInterval());
    if (work.getSpec().keyspaces().stream()
        .allMatch(name -> cached.find(Keyspace.class, name) != null)) {
      ControlsMapper.window(work.getSpec());
      WorkQueue queue = new WorkQueue(cached);
      queue.requireDependencies(work);
      queue.requireTurn(work);
    }
    JobInputs inputs = context.cluster().jobInputsOnceReady(work, cached);
    return context.slots().take(work, inputs.job().endpoints(), false, onRoom);
  }

  /** Returns the work's inputs as the API server has them, or throws what it must wait for. */
  JobInputs confirm(Work work) {
    ResourceSource live = context.cluster().live(work);
    JobInputs inputs = context.cluster().jobInputsOnceReady(work, live);
    if (!skipsQueue(work)) {
      ControlsMapper.window(work.getSpec());
      new WorkQueue(live).requireDependencies(work);
      new WorkQueue(context.cache().withAllEarlierWork(work)).requireTurn(work);
    }
    return inputs;
  }

  /** Whether the end of this wait triggers a reconciliation, so that it need not be polled. */
  static boolean isWatched(Problem problem) {
    return switch (problem.reason()) {
      case KeyspaceNotFound,
          KeyspaceNotReady,
          DependencyMissing,
          DependencyPending,
          DependencyFailed,
          DependencyCycle,
          TableBusy,
          ServerBusy ->
          true;
      default -> false;
    };
  }

  /** Returns which resources can affect the work while it runs, or also while it is queued. */
  static Predicate<HasMetadata> influences(Work work, boolean queued) {
    List<String> keyspaces = work.getSpec().keyspaces();
    boolean hasDependencies = !work.dependencies().isEmpty();
    String created = work.getMetadata().getCreationTimestamp();
    return other ->
        other instanceof Keyspace
            ? keyspaces.contains(other.getMetadata().getName())
            : hasDependencies
                || (queued
                    && (!(other instanceof Work otherWork)
                        || !otherWork.dependencies().isEmpty()
                        || other.getMetadata().getCreationTimestamp().compareTo(created) <= 0));
  }
}
