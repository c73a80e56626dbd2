package io.tablewright.operator.backup;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.BackupSchedule;
import io.tablewright.backup.format.BackupCatalog;
import io.tablewright.backup.storage.Storage;
import io.tablewright.binding.spec.StorageJobs;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.common.Problem;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.kube.EventRecorder;
import java.util.Comparator;
import java.util.List;
import java.util.function.BooleanSupplier;

/**
 * Removes what a BackupSchedule no longer keeps. The storage says which backups exist, so one whose
 * resource was deleted is removed in its turn too, and one whose files are gone is not counted.
 */
record BackupPruner(
    Cluster cluster, BackupSchedule schedule, ScheduledBackups backups, BooleanSupplier mayAct) {
  private static final int FAILURES_KEPT = 5;

  /**
   * Returns false if a backup is in use, and must be removed later. If one cannot be removed, it
   * removes the others first, and then throws.
   */
  boolean run() {
    backups.newestFirst().stream()
        .filter(backup -> !backup.hasRestorePoint() && StatusMapper.isFinal(backup.getStatus()))
        .skip(FAILURES_KEPT)
        .forEach(backups::delete);
    StorageJobs jobs = new StorageJobs(cluster.live(schedule), cluster.storages());
    Storage.Location location = jobs.storage(schedule.getSpec().backup().storage());
    String id = jobs.scheduleId(ScheduledBackups.name(schedule));
    try (Storage storage = location.open()) {
      List<BackupCatalog.Entry> own =
          new BackupCatalog(storage, location.describe())
              .list().stream()
                  .filter(
                      entry ->
                          backups.isOwnName(entry.folder().name())
                              && entry.last() != null
                              && entry.last().backup().schedule().equals(id))
                  .toList();
      return own.stream()
          .filter(entry -> entry.newest().isPresent())
          .map(entry -> entry.folder().name())
          .filter(backups::hasPassed)
          .sorted(Comparator.reverseOrder())
          .skip(schedule.getSpec().keep() - 1L)
          .findFirst()
          .map(oldestKept -> removeBefore(oldestKept, own, location))
          .orElse(true);
    }
  }

  private boolean removeBefore(
      String oldestKept, List<BackupCatalog.Entry> own, Storage.Location location) {
    boolean done = true;
    Problem firstFailure = null;
    for (BackupCatalog.Entry entry : own) {
      String name = entry.folder().name();
      if (name.compareTo(oldestKept) >= 0) {
        break;
      }
      if (backups.isInUse(name) || !mayAct.getAsBoolean()) {
        done = false;
      } else {
        // The resource goes first, so that none is left to claim a restore point that is gone.
        backups.newestFirst().stream()
            .filter(backup -> ScheduledBackups.name(backup).equals(name))
            .forEach(backups::delete);
        backups.deleteTestOf(name);
        try {
          BackupCatalog.remove(entry.folder());
          new EventRecorder(cluster.client(), schedule)
              .add(false, "Removed", "Removed %s from %s.".formatted(name, location.describe()))
              .flush();
        } catch (Problem e) {
          firstFailure = requireNonNullElse(firstFailure, e);
        }
      }
    }
    if (firstFailure != null) {
      throw firstFailure;
    }
    return done;
  }
}
