package io.tablewright.operator.reconcile;

import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.ControllerConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.tablewright.api.ChangeSet;
import io.tablewright.api.ChangeSetSpec;
import io.tablewright.api.ChangeSetStatus;
import io.tablewright.api.ChangeSetStatus.State;
import io.tablewright.api.Condition;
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
import java.time.Duration;
import java.time.Instant;
import java.util.List;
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
  private final CheckReporter checks;

  ChangeSetReconciler(Cluster cluster, LeaderElection election) {
    this.cluster = cluster;
    this.election = election;
    checks = new CheckReporter(cluster.settings().githubUrl(), cluster.settings().pollInterval());
  }

  @Override
  public UpdateControl<ChangeSet> reconcile(ChangeSet cached, Context<ChangeSet> context) {
    Duration delay = cluster.settings().pollInterval();
    try {
      ChangeSet set =
          cluster
              .client()
              .resources(ChangeSet.class)
              .inNamespace(cached.getMetadata().getNamespace())
              .withName(cached.getMetadata().getName())
              .get();
      if (set != null && election.isLeader()) {
        ChangeSetSummary summary =
            ChangeSetSummary.of(
                set.getSpec(),
                WorkQueue.works(
                    cluster.client(),
                    set.getMetadata().getNamespace(),
                    set.getSpec().selector()::matches));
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
    } catch (RuntimeException e) {
      delay = ResourceLog.logFailureAndGetDelay(e, cached, delay);
    }
    return UpdateControl.<ChangeSet>noUpdate().rescheduleAfter(delay);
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
      TopologyResolver secrets = cluster.topologyResolver(set);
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
      set.setStatus(status);
      set.setMetadata(cluster.client().resource(set).updateStatus().getMetadata());
    }
  }
}
