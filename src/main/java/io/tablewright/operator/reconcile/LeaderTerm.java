package io.tablewright.operator.reconcile;

import io.javaoperatorsdk.operator.Operator;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.leader.LeaderElection;
import io.tablewright.operator.schedule.ServerSlots;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** The reconcilers and their runners, for as long as this process leads. */
public final class LeaderTerm implements AutoCloseable {
  /** Unbounded, so that a server which hangs holds up only the resources that use it. */
  public static final ExecutorService THREADS =
      Executors.newCachedThreadPool(
          task -> {
            Thread thread = new Thread(task, "operator-task");
            thread.setDaemon(true);
            return thread;
          });

  private final Operator operator;
  private final List<WorkReconciler<?>> workReconcilers;

  public LeaderTerm(Cluster cluster, LeaderElection leadership) {
    ServerSlots slots = new ServerSlots(cluster.settings().maxWorkPerServer());
    operator =
        new Operator(
            settings ->
                settings
                    .withKubernetesClient(cluster.client())
                    .withCloseClientOnStop(false)
                    .withExecutorService(Executors.newCachedThreadPool()));
    operator.register(
        new KeyspaceReconciler(cluster, new CleanupScheduler(cluster, leadership)),
        cluster::limitToWatchedNamespaces);
    operator.register(new ChangeSetReconciler(cluster, leadership), cluster::limitToWatchedNamespaces);
    workReconcilers =
        List.of(
            new WorkReconciler.Migrations(cluster, leadership, slots),
            new WorkReconciler.Moves(cluster, leadership, slots));
    workReconcilers.forEach(reconciler -> reconciler.registerWith(operator));
  }

  public void start() {
    operator.start();
  }

  /** Ends every runner at the same time, and stores the checkpoints if the Lease still allows. */
  @Override
  public void close() {
    try {
      workReconcilers.stream()
          .flatMap(reconciler -> reconciler.beginShutdown().stream())
          .map(task -> CompletableFuture.runAsync(task, THREADS))
          .toList()
          .forEach(CompletableFuture::join);
    } finally {
      operator.stop();
    }
  }
}
