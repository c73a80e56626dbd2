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
 * Keeps the state of each ChangeSet's members in its status, and then on GitHub. No work waits for
 * it.
 */
@ControllerConfiguration
final class ChangeSetReconciler implements Reconciler<ChangeSet> {
  private static final int MEMBERS_SHOWN = 250;

  /** GitHub ends any request after ten seconds, so by then a run has been made or never will be. */
  private static final Duration REQUEST_LIFE = Duration.ofSeconds(15);

  private final Cluster cluster;
  private final LeaderElection leadership;
  private final CheckReporter checks;

  ChangeSetReconciler(Cluster cluster, LeaderElection leadership) {
    this.cluster = cluster;
    this.leadership = leadership;
    checks = new CheckReporter(cluster.settings().githubUrl(), cluster.settings().pollInterval());
  }

  @Override
  public UpdateControl<ChangeSet> reconcile(ChangeSet cached, Context<ChangeSet> context) {
    Duration pause = cluster.settings().pollInterval();
    try {
      ChangeSet set =
          cluster
              .client()
              .resources(ChangeSet.class)
              .inNamespace(cached.getMetadata().getNamespace())
              .withName(cached.getMetadata().getName())
              .get();
      if (set != null && leadership.isLeader()) {
        ChangeSetSummary tally =
            ChangeSetSummary.of(
                set.getSpec(),
                WorkQueue.works(
                    cluster.client(),
                    set.getMetadata().getNamespace(),
                    set.getSpec().selector()::matches));
        boolean news = !tally.state().name().equals(set.getStatus().state());
        store(set, status(set, tally));
        if (news) {
          new EventRecorder(cluster.client(), set)
              .add(tally.state() == State.Failed, tally.state().name(), tally.message())
              .flush();
        }
        ChangeSetSpec.GitHub github = set.getSpec().github();
        if (github != null) {
          report(set, github, tally);
        }
      }
    } catch (RuntimeException e) {
      pause = ResourceLog.logFailureAndGetDelay(e, cached, pause);
    }
    return UpdateControl.<ChangeSet>noUpdate().rescheduleAfter(pause);
  }

  private static ChangeSetStatus status(ChangeSet set, ChangeSetSummary tally) {
    ChangeSetStatus before = set.getStatus();
    long generation = set.getMetadata().getGeneration();
    List<ChangeSetStatus.Member> members =
        tally.members().stream().limit(MEMBERS_SHOWN).map(ChangeSetSummary::describe).toList();
    Conditions conditions =
        new Conditions(generation, before.conditions())
            .health(
                switch (tally.state()) {
                  case InProgress -> Health.RECONCILING;
                  case Failed -> Health.STALLED;
                  case ActionRequired -> Health.SUSPENDED;
                  case Succeeded -> Health.READY;
                },
                tally.state().name(),
                tally.message());
    if (set.getSpec().github() == null) {
      conditions.without(Condition.Type.Reported);
    } else if (before.observedGeneration() != generation
        || !tally.state().name().equals(before.state())) {
      conditions.set(Condition.Type.Reported, false, "NotReported", "GitHub is being told.");
    }
    return new ChangeSetStatus(
        generation,
        tally.state().name(),
        tally.message(),
        tally.succeeded(),
        members,
        conditions.build(),
        before.checkRequestedAt());
  }

  private void report(ChangeSet set, ChangeSetSpec.GitHub github, ChangeSetSummary tally) {
    Problem trouble = null;
    try {
      TopologyResolver secrets = cluster.topologyResolver(set);
      checks.publish(
          set.getMetadata().getUid(),
          github,
          secrets.secretValue(github.secretName(), "appId").strip(),
          secrets.pem(github.secretName(), "privateKey", Pem::privateKey),
          tally,
          permit(set));
    } catch (Problem problem) {
      trouble = problem;
    }
    ChangeSetStatus status = set.getStatus();
    store(
        set,
        status.with(
            new Conditions(status.observedGeneration(), status.conditions())
                .set(
                    Condition.Type.Reported,
                    trouble == null,
                    trouble == null ? "Reported" : trouble.reason().name(),
                    trouble == null ? "GitHub shows this state." : trouble.getMessage())
                .build(),
            status.checkRequestedAt()));
  }

  /** The note in the status outlasts this process, and only one of two can write it. */
  private CheckReporter.Permit permit(ChangeSet set) {
    return new CheckReporter.Permit() {
      @Override
      public void acquire() {
        String last = set.getStatus().checkRequestedAt();
        if (!leadership.isLeader()
            || (last != null && Instant.parse(last).plus(REQUEST_LIFE).isAfter(Instant.now()))) {
          throw Problem.waiting(
              Reason.GitHubUnavailable,
              "A request for a check run got no answer. Waiting to see whether GitHub has made"
                  + " it.");
        }
        renew();
      }

      @Override
      public void renew() {
        note(Instant.now().toString());
      }

      @Override
      public void release() {
        note(null);
      }

      private void note(@Nullable String time) {
        store(set, set.getStatus().with(set.getStatus().conditions(), time));
      }
    };
  }

  /** Leaves the resource as the server now has it, for the next write. */
  private void store(ChangeSet set, ChangeSetStatus status) {
    if (!status.equals(set.getStatus())) {
      set.setStatus(status);
      set.setMetadata(cluster.client().resource(set).updateStatus().getMetadata());
    }
  }
}
