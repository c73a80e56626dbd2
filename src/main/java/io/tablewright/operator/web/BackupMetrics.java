package io.tablewright.operator.web;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.tablewright.api.Backup;
import io.tablewright.api.BackupSchedule;
import io.tablewright.api.BackupScheduleStatus;
import io.tablewright.api.BackupSettings;
import io.tablewright.api.BackupStatus;
import io.tablewright.api.Condition;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The gauges of Backups and BackupSchedules. A resource has a series only while its status has the
 * value.
 */
final class BackupMetrics {
  private BackupMetrics() {}

  static List<MetricSnapshot> of(List<Backup> backups, List<BackupSchedule> schedules) {
    GaugeSnapshot.Builder newest =
        GaugeSnapshot.builder()
            .name("tablewright_restore_point_timestamp_seconds")
            .help("The time of the newest restore point.");
    GaugeSnapshot.Builder due =
        GaugeSnapshot.builder()
            .name("tablewright_restore_point_due_timestamp_seconds")
            .help("The time by which a newer restore point should exist.");
    GaugeSnapshot.Builder bytes =
        GaugeSnapshot.builder()
            .name("tablewright_backup_bytes")
            .help("The size of the backup's files.");
    GaugeSnapshot.Builder stalled =
        GaugeSnapshot.builder()
            .name("tablewright_schedule_stalled")
            .help("One while a schedule needs a person, with the reason.");
    for (Backup backup : backups) {
      BackupStatus files = backup.getStatus().backup();
      if (files != null) {
        bytes.dataPoint(Metrics.point(Metrics.labels(backup), (double) files.bytes()));
        addTime(newest, backup, files.newest(), 0);
        BackupSettings.Follow follow = backup.getSpec().follow();
        if (follow != null && !backup.getSpec().cancel()) {
          addTime(due, backup, files.newest(), Metrics.seconds(follow.interval()));
        }
      }
    }
    for (BackupSchedule schedule : schedules) {
      BackupScheduleStatus status = schedule.getStatus();
      addTime(newest, schedule, status.newestRestorePoint(), 0);
      addTime(due, schedule, status.overdueTime(), 0);
      Condition.Type.Stalled.in(status.conditions())
          .filter(Condition::holds)
          .ifPresent(
              condition ->
                  stalled.dataPoint(
                      Metrics.point(
                          Metrics.labels(schedule).add("reason", condition.reason()), 1)));
    }
    return List.of(newest.build(), due.build(), bytes.build(), stalled.build());
  }

  private static void addTime(
      GaugeSnapshot.Builder gauge,
      HasMetadata resource,
      @Nullable String time,
      double laterSeconds) {
    if (time != null) {
      gauge.dataPoint(
          Metrics.point(
              Metrics.labels(resource), Instant.parse(time).toEpochMilli() / 1e3 + laterSeconds));
    }
  }
}
