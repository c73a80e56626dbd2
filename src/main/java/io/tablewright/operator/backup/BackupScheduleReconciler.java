package io.tablewright.operator.backup;

import static java.util.Objects.requireNonNullElse;

import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.ControllerConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.tablewright.api.Backup;
import io.tablewright.api.BackupSchedule;
import io.tablewright.api.BackupScheduleStatus;
import io.tablewright.api.BackupStatus;
import io.tablewright.api.Names;
import io.tablewright.api.Restore;
import io.tablewright.binding.backup.CronSchedule;
import io.tablewright.common.Problem;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.kube.EventRecorder;
import io.tablewright.operator.kube.ResourceLog;
import io.tablewright.operator.leader.LeaderElection;
import io.tablewright.operator.watch.ClusterCache;
import io.tablewright.operator.watch.ReconcileTrigger;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * Reconciles a BackupSchedule at each scheduled time, and whenever one of its backups or tests
 * changes. A Backup's name follows from its time, so a repeated step creates nothing twice.
 */
@ControllerConfiguration
public final class BackupScheduleReconciler implements Reconciler<BackupSchedule> {
  private final Cluster cluster;
  private final LeaderElection election;
  private final ClusterCache cache;
  private final ReconcileTrigger<BackupSchedule> trigger;

  /**
   * What each schedule's last pruning depended on, so that the storage is listed only after a
   * change.
   */
  private final Map<ResourceID, List<Object>> prunedAt = new ConcurrentHashMap<>();

  public BackupScheduleReconciler(Cluster cluster, LeaderElection election, ClusterCache cache) {
    this.cluster = cluster;
    this.election = election;
    this.cache = cache;
    trigger = new ReconcileTrigger<>(BackupSchedule.class, cache);
  }

  @Override
  public List<EventSource<?, BackupSchedule>> prepareEventSources(
      EventSourceContext<BackupSchedule> context) {
    return List.of(trigger.attach(context));
  }

  @Override
  public UpdateControl<BackupSchedule> reconcile(
      BackupSchedule cached, Context<BackupSchedule> sdk) {
    ResourceID id = ResourceID.fromResource(cached);
    UpdateControl<BackupSchedule> control = UpdateControl.noUpdate();
    if (sdk.isPrimaryResourceDeleted()) {
      trigger.stopWaking(id);
      prunedAt.remove(id);
      return control;
    }
    if (!cache.isReady()) {
      return control;
    }
    trigger.seen(cached);
    trigger.wakeOn(
        id,
        other ->
            other instanceof Restore
                || id.getName().equals(other.getMetadata().getLabels().get(Names.SCHEDULE_LABEL)));
    try {
      // Backups are removed by what the spec says, so it must not be an older one.
      BackupSchedule schedule = cluster.live(cached).find(BackupSchedule.class, id.getName());
      if (schedule == null || schedule.isMarkedForDeletion() || !election.isLeader()) {
        return control.rescheduleAfter(cache.checkInterval());
      }
      BackupScheduleStatus status = act(schedule);
      store(schedule, status);
      Duration untilNext =
          status.nextScheduleTime() == null
              ? cache.checkInterval()
              : Duration.between(Instant.now(), Instant.parse(status.nextScheduleTime()));
      return control.rescheduleAfter(
          Math.max(1, Math.min(untilNext.toMillis() + 1, cache.checkInterval().toMillis())));
    } catch (RuntimeException e) {
      return control.rescheduleAfter(
          ResourceLog.logFailureAndGetDelay(e, cached, cluster.settings().pollInterval()));
    }
  }

  private BackupScheduleStatus act(BackupSchedule schedule) {
    ScheduledBackups backups = new ScheduledBackups(cluster, schedule);
    BackupScheduleStatus before = schedule.getStatus();
    String created = schedule.getMetadata().getCreationTimestamp();
    Optional<Instant> newest =
        Stream.concat(
                Stream.ofNullable(before.newestRestorePoint()),
                backups.newestFirst().stream()
                    .flatMap(
                        backup ->
                            Optional.ofNullable(backup.getStatus().backup())
                                .map(BackupStatus::newest)
                                .stream()))
            .map(Instant::parse)
            .max(Comparator.naturalOrder());
    String last = before.lastScheduleTime();
    String next = null;
    String overdue = null;
    Problem problem = null;
    try {
      CronSchedule cron = CronSchedule.of(schedule.getSpec());
      backups.stopSuperseded();
      if (!schedule.getSpec().suspend()) {
        Instant now = Instant.now();
        next = cron.after(now).toString();
        overdue = cron.after(cron.after(newest.orElse(Instant.parse(created)))).toString();
        Optional<Instant> due = cron.due(Instant.parse(requireNonNullElse(last, created)), now);
        if (due.isPresent() && backups.start(due.get())) {
          last = due.get().toString();
        }
        backups.startTests();
        prune(schedule, backups);
      }
    } catch (Problem e) {
      problem = e;
    }
    return new BackupScheduleStatus(
        schedule.getMetadata().getGeneration(),
        new ScheduleConditions(schedule, backups).build(problem),
        last,
        next,
        newest.map(Instant::toString).orElse(null),
        overdue);
  }

  /**
   * It also runs for a new or edited schedule, which thereby shows at once whether its storage can
   * be used.
   */
  private void prune(BackupSchedule schedule, ScheduledBackups backups) {
    List<Object> state =
        new ArrayList<>(
            List.of(schedule.getMetadata().getUid(), schedule.getMetadata().getGeneration()));
    for (Backup backup : backups.newestFirst()) {
      String name = ScheduledBackups.name(backup);
      state.add(List.of(name, backup.hasRestorePoint(), backups.hasPassed(name)));
    }
    ResourceID id = ResourceID.fromResource(schedule);
    if (!state.equals(prunedAt.get(id))
        && new BackupPruner(cluster, schedule, backups, election::isLeader).run()) {
      prunedAt.put(id, state);
    }
  }

  private void store(BackupSchedule schedule, BackupScheduleStatus status) {
    BackupScheduleStatus before = schedule.getStatus();
    if (!status.equals(before)) {
      schedule.setStatus(status);
      cluster.client().resource(schedule).updateStatus();
      new EventRecorder(cluster.client(), schedule)
          .recordNewReadyReason(before.conditions(), status.conditions());
    }
  }
}
