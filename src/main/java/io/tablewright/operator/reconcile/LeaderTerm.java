package io.tablewright.operator.reconcile;

import io.javaoperatorsdk.operator.Operator;
import io.tablewright.operator.backup.BackupScheduleReconciler;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.leader.LeaderElection;
import io.tablewright.operator.metrics.StepHistograms;
import io.tablewright.operator.schedule.ServerSlots;
import io.tablewright.operator.threads.OperatorThreads;
import io.tablewright.operator.watch.ClusterCache;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Runs the reconcilers, and through them the runners, for as long as this process leads. */
public final class LeaderTerm implements AutoCloseable {

  private final Operator operator;
  private final ClusterCache cache;
  private final List<WorkReconciler<?>> workReconcilers;

  public LeaderTerm(Cluster cluster, LeaderElection election, StepHistograms histograms) {
    cache = new ClusterCache(cluster);
    LeaderContext context =
        new LeaderContext(
            cluster,
            election,
            cache,
            new ServerSlots(cluster.settings().maxWorkPerServer()),
            histograms);
    operator =
        new Operator(
            settings ->
                settings
                    .withKubernetesClient(cluster.client())
                    .withCloseClientOnStop(false)
                    .withExecutorService(OperatorThreads.newPool("reconciler")));
    operator.register(
        new KeyspaceReconciler(cluster, new CleanupScheduler(cluster, election), cache),
        cluster::limitToWatchedNamespaces);
    operator.register(
        new ChangeSetReconciler(context),
        settings ->
            cluster
                .limitToWatchedNamespaces(settings)
                .withTriggerReconcilerOnAllEvents(true)
                .withOnAddFilter(_set -> cache.isReady()));
    operator.register(
        new BackupScheduleReconciler(cluster, election, cache),
        settings ->
            cluster
                .limitToWatchedNamespaces(settings)
                .withTriggerReconcilerOnAllEvents(true)
                .withOnAddFilter(_schedule -> cache.isReady()));
    workReconcilers =
        List.of(
            new WorkReconciler.Migrations(context),
            new WorkReconciler.Moves(context),
            new WorkReconciler.Backups(context),
            new WorkReconciler.Restores(context));
    workReconcilers.forEach(reconciler -> reconciler.registerWith(operator));
  }

  public void start() {
    operator.start();
    cache.markReady();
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
