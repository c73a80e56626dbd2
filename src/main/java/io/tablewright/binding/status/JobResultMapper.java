package io.tablewright.binding.status;

import io.tablewright.api.WorkStatus;
import io.tablewright.binding.text.Texts;
import io.tablewright.transfer.job.JobResult;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Converts between the engine's {@link JobResult} and the status fields of a comparison (differing
 * rows) or a clone (binlog positions).
 */
public final class JobResultMapper {
  private static final int MAX_TEXT_LENGTH = 300;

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
   * Restores a comparison's result from the status. A clone's binlog positions are left out, since
   * the ledger has them.
   */
  static JobResult jobResult(WorkStatus status) {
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
