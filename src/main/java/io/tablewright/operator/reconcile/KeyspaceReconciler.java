package io.tablewright.operator.reconcile;

import static java.util.stream.Collectors.joining;

import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.ControllerConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.tablewright.api.Keyspace;
import io.tablewright.api.KeyspaceStatus;
import io.tablewright.binding.spec.TopologyResolver;
import io.tablewright.binding.status.Conditions;
import io.tablewright.binding.status.Conditions.Health;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.kube.EventRecorder;
import io.tablewright.operator.kube.ResourceLog;
import io.tablewright.operator.threads.OperatorThreads;
import io.tablewright.operator.watch.ClusterCache;
import io.tablewright.operator.watch.ReconcileTrigger;
import io.tablewright.sharding.Shard;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/**
 * Periodically checks that every shard of a Keyspace can be used, and writes the result to its
 * status. Each check also schedules the cleanup of the shard's retained tables.
 */
@ControllerConfiguration
final class KeyspaceReconciler implements Reconciler<Keyspace> {
  private static final int POLLS_WHILE_READY = 15;
  private static final int POLLS_WHILE_BROKEN = 2;
  private static final int PROBLEMS_SHOWN = 3;

  private final Cluster cluster;
  private final CleanupScheduler cleanup;
  private final Duration poll;
  private final ReconcileTrigger<Keyspace> trigger;

  KeyspaceReconciler(Cluster cluster, CleanupScheduler cleanup, ClusterCache cache) {
    trigger = new ReconcileTrigger<>(Keyspace.class, cache);
    this.cluster = cluster;
    this.cleanup = cleanup;
    poll = cluster.settings().pollInterval();
  }

  private record CheckResult(int usable, List<Problem> problems) {}

  @Override
  public List<EventSource<?, Keyspace>> prepareEventSources(EventSourceContext<Keyspace> context) {
    return List.of(trigger.attach(context));
  }

  @Override
  public UpdateControl<Keyspace> reconcile(Keyspace keyspace, Context<Keyspace> context) {
    trigger.seen(keyspace);
    Duration delay;
    try {
      CheckResult result = check(keyspace);
      store(keyspace, status(keyspace, result));
      delay =
          poll.multipliedBy(result.problems().isEmpty() ? POLLS_WHILE_READY : POLLS_WHILE_BROKEN);
    } catch (RuntimeException e) {
      delay = ResourceLog.logFailureAndGetDelay(e, keyspace, poll);
    }
    return UpdateControl.<Keyspace>noUpdate().rescheduleAfter(delay);
  }

  private CheckResult check(Keyspace keyspace) {
    List<Shard> shards;
    try {
      shards = cluster.topologyResolver(keyspace).of(keyspace.getSpec()).shards();
    } catch (Problem problem) {
      return new CheckResult(0, List.of(problem));
    }
    Map<Shard, CompletableFuture<String>> servers = new LinkedHashMap<>();
    for (Shard shard : shards) {
      servers.put(
          shard,
          CompletableFuture.supplyAsync(
              () -> ServerCheck.check(shard.endpoint()), OperatorThreads.SHARD_CHECK));
    }
    List<Problem> problems = new ArrayList<>();
    Map<List<String>, String> databases = new HashMap<>();
    servers.forEach(
        (shard, server) -> {
          try {
            String duplicate =
                databases.putIfAbsent(
                    List.of(server.join(), shard.endpoint().database()), shard.name());
            cleanup.schedule(shard.endpoint(), server.join());
            if (duplicate != null) {
              problems.add(
                  Problem.waiting(
                          Reason.InvalidKeyRanges,
                          "Shards %s and %s are the same database."
                              .formatted(duplicate, shard.name()))
                      .withRemedy("Give each key range its own."));
            }
          } catch (CompletionException e) {
            Problem problem =
                e.getCause() instanceof Problem known
                    ? known
                    : Problem.waiting(
                        Reason.InternalError,
                        "It could not be checked: " + ApiErrors.rootMessage(e));
            problems.add(TopologyResolver.inShard(shard.name(), problem));
          }
        });
    return new CheckResult(shards.size() - problems.size(), problems);
  }

  private static KeyspaceStatus status(Keyspace keyspace, CheckResult result) {
    long generation = keyspace.getMetadata().getGeneration();
    Conditions conditions = new Conditions(generation, keyspace.getStatus().conditions());
    if (result.problems().isEmpty()) {
      conditions.health(Health.READY, "Ready", "Every shard can be used.");
    } else {
      Reason reason = result.problems().get(0).reason();
      // Only an edit can fix the key ranges. Other problems, such as a missing Secret, may pass
      // without one.
      conditions.health(
          reason == Reason.InvalidKeyRanges ? Health.STALLED : Health.RECONCILING,
          reason.name(),
          result.problems().stream()
              .limit(PROBLEMS_SHOWN)
              .map(Problem::getMessage)
              .collect(joining(" ")));
    }
    return new KeyspaceStatus(
        generation, result.usable() + "/" + keyspace.getSpec().shards().size(), conditions.build());
  }

  private void store(Keyspace keyspace, KeyspaceStatus status) {
    KeyspaceStatus before = keyspace.getStatus();
    if (status.equals(before)) {
      return;
    }
    keyspace.setStatus(status);
    cluster.client().resource(keyspace).updateStatus();
    new EventRecorder(cluster.client(), keyspace)
        .recordNewReadyReason(before.conditions(), status.conditions());
  }
}
