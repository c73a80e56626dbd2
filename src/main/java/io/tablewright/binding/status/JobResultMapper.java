package io.tablewright.binding.status;

import io.tablewright.api.WorkStatus;
import io.tablewright.binding.text.Texts;
import io.tablewright.transfer.job.JobResult;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Translates between the engine's findings and the status of a comparison or a clone. */
public final class JobResultMapper {
  private static final int LONGEST_TEXT = 300;

  private JobResultMapper() {}

  static WorkStatus.@Nullable Comparison comparison(JobResult findings) {
    return findings.differingRows() + findings.unsettledRows() == 0
        ? null
        : new WorkStatus.Comparison(
            findings.differingRows(),
            findings.unsettledRows(),
            findings.differences().stream()
                .map(
                    row ->
                        new WorkStatus.DifferingRow(
                            row.table(),
                            Texts.truncate(row.key(), LONGEST_TEXT),
                            Texts.truncate(row.difference(), LONGEST_TEXT)))
                .toList());
  }

  static @Nullable List<WorkStatus.Position> positions(JobResult findings) {
    return findings.positions().isEmpty()
        ? null
        : findings.positions().stream()
            .map(
                place ->
                    new WorkStatus.Position(
                        place.shard(),
                        place.file(),
                        place.offset(),
                        place.gtids().isEmpty() ? null : place.gtids()))
            .toList();
  }

  /** A clone's positions are in its ledger. */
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
