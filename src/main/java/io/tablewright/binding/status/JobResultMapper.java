package io.tablewright.binding.status;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.BackupStatus;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.text.Texts;
import io.tablewright.transfer.job.BackupSummary;
import io.tablewright.transfer.job.JobResult;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Converts between the engine's {@link JobResult} and the status fields of a comparison (differing
 * rows), a clone (binlog positions), or a backup.
 */
public final class JobResultMapper {
  private static final int MAX_TEXT_LENGTH = 300;
  private static final int MAX_EVENTS = 100;

  private JobResultMapper() {}

  static WorkStatus.@Nullable Comparison comparison(JobResult result) {
    return result.differingRows() + result.unsettledRows() == 0
        ? null
        : new WorkStatus.Comparison(
            result.differingRows(),
            result.unsettledRows(),
            result.differences().stream()
                .map(
                    row ->
                        new WorkStatus.DifferingRow(
                            row.table(),
                            Texts.truncate(row.key(), MAX_TEXT_LENGTH),
                            Texts.truncate(row.difference(), MAX_TEXT_LENGTH)))
                .toList());
  }

  static @Nullable BackupStatus backup(JobResult result) {
    BackupSummary backup = result.backup();
    return backup == null
        ? null
        : new BackupStatus(
            backup.name(),
            backup.location(),
            backup.restorePoints(),
            backup.oldest(),
            backup.newest(),
            backup.bytes(),
            backup.disabledEvents().isEmpty()
                ? null
                : backup.disabledEvents().stream().limit(MAX_EVENTS).toList());
  }

  static @Nullable List<WorkStatus.Position> positions(JobResult result) {
    return result.positions().isEmpty()
        ? null
        : result.positions().stream()
            .map(
                position ->
                    new WorkStatus.Position(
                        position.shard(),
                        position.file(),
                        position.offset(),
                        position.gtids().isEmpty() ? null : position.gtids()))
            .toList();
  }

  /**
   * Restores a comparison's or a backup's result from the status. Binlog positions are left out,
   * since the ledger has them.
   */
  static JobResult jobResult(WorkStatus status) {
    BackupStatus backup = status.backup();
    if (backup != null) {
      return JobResult.of(
          new BackupSummary(
              backup.name(),
              backup.location(),
              backup.restorePoints(),
              backup.oldest(),
              backup.newest(),
              backup.bytes(),
              requireNonNullElse(backup.disabledEvents(), List.of())),
          List.of());
    }
    WorkStatus.Comparison comparison = status.comparison();
    return comparison == null
        ? JobResult.NONE
        : new JobResult(
            comparison.differingRows(),
            comparison.rows().stream()
                .map(row -> new JobResult.Row(row.table(), row.key(), row.difference()))
                .toList(),
            comparison.unsettledRows(),
            List.of());
  }
}
