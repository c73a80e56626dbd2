package io.tablewright.operator.reconcile;

import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.ControllerConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.tablewright.api.ChangeSet;
import io.tablewright.api.ChangeSetSpec;
import io.tablewright.api.ChangeSetStatus;
import io.tablewright.api.ChangeSetStatus.State;
import io.tablewright.api.Condition;
import io.tablewright.api.Work;
import io.tablewright.binding.spec.TopologyResolver;
import io.tablewright.binding.status.ChangeSetSummary;
import io.tablewright.binding.status.Conditions;
import io.tablewright.binding.status.Conditions.Health;
import io.tablewright.common.Pem;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.operator.github.CheckReporter;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.kube.EventRecorder;
import io.tablewright.operator.kube.ResourceLog;
import io.tablewright.operator.leader.LeaderElection;
import io.tablewright.operator.schedule.WorkQueue;
import io.tablewright.operator.watch.ClusterCache;
import io.tablewright.operator.watch.ReconcileTrigger;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Summarises each ChangeSet's members in its status, and then publishes that on GitHub. No work
 * waits for this reconciler.
 */
@ControllerConfiguration
final class ChangeSetReconciler implements Reconciler<ChangeSet> {
  private static final int MEMBERS_SHOWN = 250;

  /**
   * GitHub ends any request after ten seconds, so after this time a check run has been created or
   * never will be.
   */
  private static final Duration CHECK_REQUEST_TIMEOUT = Duration.ofSeconds(15);

  private final Cluster cluster;
  private final LeaderElection election;
  private final ClusterCache cache;
  private final CheckReporter checks;
  private final ReconcileTrigger<ChangeSet> trigger;

  /** The ChangeSets whose last status write the informer may not have seen yet. */
  private final Set<ResourceID> written = ConcurrentHashMap.newKeySet();

  ChangeSetReconciler(LeaderContext context) {
    cluster = context.cluster();
    election = context.election();
    cache = context.cache();
    checks = new CheckReporter(cluster.settings().githubUrl(), cache.checkInterval());
    trigger = new ReconcileTrigger<>(ChangeSet.class, cache);
  }

  @Override
  public List<EventSource<?, ChangeSet>> prepareEventSources(
      EventSourceContext<ChangeSet> context) {
    return List.of(trigger.attach(context));
  }

  @Override
  public UpdateControl<ChangeSet> reconcile(ChangeSet cached, Context<ChangeSet> context) {
    ResourceID id = ResourceID.fromResource(cached);
    if (context.isPrimaryResourceDeleted()) {
      trigger.stopWaking(id);
      written.remove(id);
      return UpdateControl.noUpdate();
    }
    if (!cache.isReady()) {
      return UpdateControl.noUpdate();
    }
    trigger.seen(cached);
    ChangeSetSpec.Selector selector = cached.getSpec().selector();
    trigger.wakeOn(
        id, other -> other instanceof Work && selector.matches(other.getMetadata().getLabels()));
    Duration delay = cluster.settings().pollInterval();
    try {
      ChangeSet set = latest(id, cached);
      if (set != null && election.isLeader()) {
        refresh(set);
        delay = awaitsGitHub(set) ? delay : cache.checkInterval();
      }
    } catch (RuntimeException e) {
      written.add(id);
      delay = ResourceLog.logFailureAndGetDelay(e, cached, delay);
    }
    return UpdateControl.<ChangeSet>noUpdate().rescheduleAfter(delay);
  }

  private @Nullable ChangeSet latest(ResourceID id, ChangeSet cached) {
    if (!written.contains(id)) {
      return cached;
    }
    ChangeSet live = cluster.live(cached).find(ChangeSet.class, id.getName());
    if (live != null
        && live.getMetadata()
            .getResourceVersion()
            .equals(cached.getMetadata().getResourceVersion())) {
      written.remove(id);
    }
    return live;
  }

  private static boolean awaitsGitHub(ChangeSet set) {
    return set.getSpec().github() != null
        && !Condition.Type.Reported.holdsIn(set.getStatus().conditions());
  }

  private void refresh(ChangeSet set) {
    ChangeSetSummary summary = new WorkQueue(cache.beside(set, Duration.ZERO)).summary(set);
    if (!summary.state().name().equals(set.getStatus().state())
        || set.getStatus().observedGeneration() != set.getMetadata().getGeneration()) {
      // Pipelines act on the state, and the cache may lack work that was applied a moment ago.
      summary = new WorkQueue(cluster.live(set)).summary(set);
    }
    boolean stateChanged = !summary.state().name().equals(set.getStatus().state());
    store(set, status(set, summary));
    if (stateChanged) {
      new EventRecorder(cluster.client(), set)
          .add(summary.state() == State.Failed, summary.state().name(), summary.message())
          .flush();
    }
    ChangeSetSpec.GitHub github = set.getSpec().github();
    if (github != null) {
      publishToGitHub(set, github, summary);
    }
  }

  private static ChangeSetStatus status(ChangeSet set, ChangeSetSummary summary) {
    ChangeSetStatus before = set.getStatus();
    long generation = set.getMetadata().getGeneration();
    List<ChangeSetStatus.Member> members =
        summary.members().stream().limit(MEMBERS_SHOWN).map(ChangeSetSummary::describe).toList();
    Conditions conditions =
        new Conditions(generation, before.conditions())
            .health(
                switch (summary.state()) {
                  case InProgress -> Health.RECONCILING;
                  case Failed -> Health.STALLED;
                  case ActionRequired -> Health.SUSPENDED;
                  case Succeeded -> Health.READY;
                },
                summary.state().name(),
                summary.message());
    if (set.getSpec().github() == null) {
      conditions.without(Condition.Type.Reported);
    } else if (before.observedGeneration() != generation
        || !summary.state().name().equals(before.state())) {
      conditions.set(Condition.Type.Reported, false, "NotReported", "GitHub is being told.");
    }
    return new ChangeSetStatus(
        generation,
        summary.state().name(),
        summary.message(),
        summary.succeeded(),
        members,
        conditions.build(),
        before.checkRequestedAt());
  }

  private void publishToGitHub(
      ChangeSet set, ChangeSetSpec.GitHub github, ChangeSetSummary summary) {
    Problem failure = null;
    try {
      TopologyResolver secrets =
          cluster.topologyResolver(
              cache.beside(set, awaitsGitHub(set) ? Duration.ZERO : cache.checkInterval()));
      checks.publish(
          set.getMetadata().getUid(),
          github,
          secrets.secretValue(github.secretName(), "appId").strip(),
          secrets.pem(github.secretName(), "privateKey", Pem::privateKey),
          summary,
          permit(set));
    } catch (Problem problem) {
      failure = problem;
    }
    ChangeSetStatus status = set.getStatus();
    store(
        set,
        status.with(
            new Conditions(status.observedGeneration(), status.conditions())
                .set(
                    Condition.Type.Reported,
                    failure == null,
                    failure == null ? "Reported" : failure.reason().name(),
                    failure == null ? "GitHub shows this state." : failure.getMessage())
                .build(),
            status.checkRequestedAt()));
  }

  /**
   * Returns a permit that is stored as {@code status.checkRequestedAt}. It outlives this process,
   * and of two processes that write it at once, one gets a conflict.
   */
  private CheckReporter.Permit permit(ChangeSet set) {
    return new CheckReporter.Permit() {
      @Override
      public void acquire() {
        String last = set.getStatus().checkRequestedAt();
        if (!election.isLeader()
            || (last != null
                && Instant.parse(last).plus(CHECK_REQUEST_TIMEOUT).isAfter(Instant.now()))) {
          throw Problem.waiting(
              Reason.GitHubUnavailable,
              "A request for a check run got no answer. Waiting to see whether GitHub has made"
                  + " it.");
        }
        renew();
      }

      @Override
      public void renew() {
        storeRequestTime(Instant.now().toString());
      }

      @Override
      public void release() {
        storeRequestTime(null);
      }

      private void storeRequestTime(@Nullable String time) {
        store(set, set.getStatus().with(set.getStatus().conditions(), time));
      }
    };
  }

  /** Writes the status, and keeps the new resource version in {@code set} for the next write. */
  private void store(ChangeSet set, ChangeSetStatus status) {
    if (!status.equals(set.getStatus())) {
      written.add(ResourceID.fromResource(set));
      set.setStatus(status);
      set.setMetadata(cluster.client().resource(set).updateStatus().getMetadata());
    }
  }
}
