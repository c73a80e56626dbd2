package io.tablewright.operator.backup;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.tablewright.api.Backup;
import io.tablewright.api.BackupSchedule;
import io.tablewright.api.BackupScheduleSpec;
import io.tablewright.api.BackupSpec;
import io.tablewright.api.ChangeSetStatus;
import io.tablewright.api.Condition;
import io.tablewright.api.Names;
import io.tablewright.api.Restore;
import io.tablewright.api.RestoreSpec;
import io.tablewright.api.Work;
import io.tablewright.api.WorkSpec;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.status.ChangeSetSummary;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.kube.EventRecorder;
import io.tablewright.operator.schedule.ResourceSource;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The Backups and test restores of one BackupSchedule, as the API server had them when this was
 * created.
 */
final class ScheduledBackups {
  /** In UTC, so that the order of the names is that of the times. */
  private static final DateTimeFormatter NAME_TIME =
      DateTimeFormatter.ofPattern("yyyyMMdd-HHmm", Locale.ROOT).withZone(ZoneOffset.UTC);

  private static final String TEST_SUFFIX = "-test";
  private static final WorkSpec.Approval NO_APPROVAL = new WorkSpec.Approval(false, null);
  private static final WorkSpec.Throttle DEFAULT_THROTTLE =
      new WorkSpec.Throttle("10s", 50, 0, null);

  private final KubernetesClient client;
  private final BackupSchedule schedule;
  private final List<Backup> newestFirst;
  private final List<Restore> restores;

  ScheduledBackups(Cluster cluster, BackupSchedule schedule) {
    this.schedule = schedule;
    client = cluster.client();
    ResourceSource live = cluster.live(schedule);
    newestFirst =
        live.list(Backup.class, labels())
            .filter(backup -> isOwnName(name(backup)))
            .sorted(Comparator.comparing(ScheduledBackups::name).reversed())
            .toList();
    restores = live.list(Restore.class, Map.of()).toList();
  }

  static String name(HasMetadata resource) {
    return resource.getMetadata().getName();
  }

  private Map<String, String> labels() {
    return Map.of(Names.SCHEDULE_LABEL, name(schedule));
  }

  /**
   * Whether the schedule can have chosen this name. Someone's copy of a Backup or of its folder has
   * the schedule's label too, but is left out, because backups are ordered by the time in the name.
   */
  boolean isOwnName(String backup) {
    return backup.matches(Pattern.quote(name(schedule)) + "-\\d{8}-\\d{4}");
  }

  List<Backup> newestFirst() {
    return newestFirst;
  }

  Optional<Restore> testOf(String backup) {
    return restores.stream()
        .filter(
            restore ->
                name(restore).equals(backup + TEST_SUFFIX)
                    && backup.equals(restore.getSpec().from().backup()))
        .findFirst();
  }

  /** Whether the backup has passed its test, or has none and needs none. */
  boolean hasPassed(String backup) {
    return testOf(backup)
        .map(test -> ChangeSetSummary.stateOf(test) == ChangeSetStatus.State.Succeeded)
        .orElse(schedule.getSpec().testRestore() == null);
  }

  /**
   * Whether the backup is still written, or an unfinished restore may read it. Its own test does
   * not count.
   */
  boolean isInUse(String backup) {
    return newestFirst.stream()
            .anyMatch(each -> name(each).equals(backup) && !StatusMapper.isFinal(each.getStatus()))
        || restores.stream()
            .filter(
                restore ->
                    !StatusMapper.isFinal(restore.getStatus())
                        && !name(restore).equals(backup + TEST_SUFFIX))
            .anyMatch(
                restore ->
                    backup.equals(requireNonNullElse(restore.getSpec().from().backup(), backup)));
  }

  /**
   * Creates the Backup for a scheduled time, unless an earlier one is on the way to its first
   * restore point. An earlier one that never started, is stalled, or waits for a storage or a
   * Keyspace that the schedule no longer names is deleted, since the schedule may have been
   * corrected.
   */
  boolean start(Instant time) {
    String name = name(schedule) + "-" + NAME_TIME.format(time);
    if (newestFirst.stream().anyMatch(backup -> name(backup).equals(name))) {
      return true;
    }
    List<Backup> unfinished =
        newestFirst.stream()
            .filter(
                backup ->
                    !backup.hasRestorePoint()
                        && !StatusMapper.isFinal(backup.getStatus())
                        && !backup.isMarkedForDeletion())
            .toList();
    if (unfinished.stream().anyMatch(this::isUnderWay)) {
      return false;
    }
    unfinished.forEach(this::delete);
    BackupScheduleSpec.Template template = schedule.getSpec().backup();
    Backup backup = new Backup();
    backup.setSpec(
        new BackupSpec(
            template.keyspace(),
            template.tables(),
            template.storage(),
            template.follow(),
            template.readFromReplica(),
            template.positions(),
            template.allowUnsafe(),
            false,
            false,
            1,
            null,
            NO_APPROVAL,
            template.copy(),
            template.throttle(),
            template.statusHook()));
    create(backup, name);
    return true;
  }

  private boolean isUnderWay(Backup backup) {
    BackupScheduleSpec.Template template = schedule.getSpec().backup();
    if (problemOf(backup).isPresent()
        && !(template.storage().equals(backup.getSpec().storage())
            && template.keyspace().equals(backup.getSpec().keyspace()))) {
      return false;
    }
    WorkStatus status = backup.getStatus();
    return !StatusMapper.isCurrent(backup)
        || (status.frozen() && !Condition.Type.Stalled.holdsIn(status.conditions()));
  }

  /**
   * The reason for which the work waits or is stalled. The reason of Ready is otherwise the phase.
   */
  static Optional<Reason> problemOf(Work work) {
    return Condition.Type.Ready.in(work.getStatus().conditions())
        .flatMap(
            ready ->
                Stream.of(Reason.values())
                    .filter(reason -> reason.name().equals(ready.reason()))
                    .findFirst());
  }

  /** Completes the backups that follow their source, once a newer one has a restore point. */
  void stopSuperseded() {
    newestFirst.stream()
        .dropWhile(backup -> !backup.hasRestorePoint())
        .skip(1)
        .filter(backup -> backup.getSpec().follow() != null)
        .forEach(
            backup ->
                client
                    .resource(backup)
                    .patch(PatchContext.of(PatchType.JSON_MERGE), "{\"spec\":{\"follow\":null}}"));
  }

  void startTests() {
    RestoreSpec.Target scratch = schedule.getSpec().testRestore();
    for (Backup backup : newestFirst) {
      if (scratch != null
          && backup.hasRestorePoint()
          && !backup.isMarkedForDeletion()
          && testOf(name(backup)).isEmpty()) {
        BackupSpec spec = backup.getSpec();
        Restore test = new Restore();
        // allowUnsafe is set, because a test gives no table to an application.

        test.setSpec(
            new RestoreSpec(
                new RestoreSpec.Source(name(backup), spec.storage()),
                null,
                scratch,
                null,
                null,
                true,
                true,
                false,
                false,
                1,
                null,
                NO_APPROVAL,
                spec.copy(),
                DEFAULT_THROTTLE,
                spec.statusHook()));
        create(test, name(backup) + TEST_SUFFIX);
      }
    }
  }

  private void create(Work work, String name) {
    work.setMetadata(
        new ObjectMetaBuilder()
            .withNamespace(schedule.getMetadata().getNamespace())
            .withName(name)
            .withLabels(labels())
            .build());
    work.addOwnerReference(schedule);
    ObjectNode manifest = client.getKubernetesSerialization().convertValue(work, ObjectNode.class);
    manifest.remove("status");
    try {
      client.resource(manifest.toString()).create();
    } catch (KubernetesClientException e) {
      if (!ApiErrors.isConflict(e)) {
        throw e;
      }
      throw Problem.needsAction(
              Reason.NameReused,
              "%s/%s exists, and is not this schedule's.".formatted(work.getKind(), name))
          .withRemedy("Delete it, or rename the schedule.");
    }
    new EventRecorder(client, schedule)
        .add(false, "Created", "Created %s/%s.".formatted(work.getKind(), name))
        .flush();
  }

  /**
   * Deletes a Backup and then its test, which would otherwise be created again. No restore point is
   * removed.
   */
  void delete(Backup backup) {
    client.resource(backup).delete();
    deleteTestOf(name(backup));
  }

  void deleteTestOf(String backup) {
    testOf(backup).ifPresent(test -> client.resource(test).delete());
  }
}
