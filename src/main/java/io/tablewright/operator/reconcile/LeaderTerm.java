package io.tablewright.operator.reconcile;

import io.javaoperatorsdk.operator.Operator;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.leader.LeaderElection;
import io.tablewright.operator.metrics.StepHistograms;
import io.tablewright.operator.schedule.ServerSlots;
import io.tablewright.operator.threads.OperatorThreads;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Runs the reconcilers, and through them the runners, for as long as this process leads. */
public final class LeaderTerm implements AutoCloseable {

  private final Operator operator;
  private final List<WorkReconciler<?>> workReconcilers;

  public LeaderTerm(Cluster cluster, LeaderElection election, StepHistograms histograms) {
    ServerSlots slots = new ServerSlots(cluster.settings().maxWorkPerServer());
    operator =
        new Operator(
            settings ->
                settings
                    .withKubernetesClient(cluster.client())
                    .withCloseClientOnStop(false)
                    .withExecutorService(OperatorThreads.newPool("reconciler")));
    operator.register(
        new KeyspaceReconciler(cluster, new CleanupScheduler(cluster, election)),
        cluster::limitToWatchedNamespaces);
    operator.register(
        new ChangeSetReconciler(cluster, election), cluster::limitToWatchedNamespaces);
    workReconcilers =
        List.of(
            new WorkReconciler.Migrations(cluster, election, slots, histograms),
            new WorkReconciler.Moves(cluster, election, slots, histograms));
    workReconcilers.forEach(reconciler -> reconciler.registerWith(operator));
  }

  public void start() {
    operator.start();
  }

  /**
   * Stops all runners in parallel, and stores their checkpoints if this process still holds the
   * Lease.
   */
  @Override
  public void close() {
    try {
      workReconcilers.stream()
          .flatMap(reconciler -> reconciler.beginShutdown().stream())
          .map(task -> CompletableFuture.runAsync(task, OperatorThreads.RUNNER_SHUTDOWN))
          .toList()
          .forEach(CompletableFuture::join);
    } finally {
      operator.stop();
    }
  }
}
