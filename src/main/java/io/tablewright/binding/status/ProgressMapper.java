package io.tablewright.binding.status;

import io.tablewright.api.Durations;
import io.tablewright.api.WorkStatus;
import io.tablewright.transfer.progress.JobStatus;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;

/** Converts between the engine's counts and {@code status.progress}. */
final class ProgressMapper {
  private ProgressMapper() {}

  static WorkStatus.Progress status(JobStatus.Progress progress) {
    return new WorkStatus.Progress(
        progress.rowsCopied(),
        progress.rowsVerified(),
        progress.percent(),
        progress.rowsPerSecond(),
        progress.eta() == null
            ? null
            : Durations.format(progress.eta().plusMillis(999).truncatedTo(ChronoUnit.SECONDS)),
        text(progress.lag()),
        progress.backlog(),
        progress.indexesToBuild(),
        progress.mismatches(),
        progress.resyncs());
  }

  static JobStatus.Progress progress(WorkStatus.@Nullable Progress progress) {
    return progress == null
        ? JobStatus.NEW.progress()
        : new JobStatus.Progress(
            progress.rowsCopied(),
            progress.rowsVerified(),
            progress.percent(),
            0,
            null,
            null,
            0,
            progress.indexesToBuild(),
            progress.mismatches(),
            progress.resyncs());
  }

  static @Nullable String text(@Nullable Duration duration) {
    return duration == null ? null : Durations.format(duration);
  }
}
