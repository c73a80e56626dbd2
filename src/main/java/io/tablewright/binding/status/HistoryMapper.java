package io.tablewright.binding.status;

import io.tablewright.api.Durations;
import io.tablewright.api.VersionsStatus;
import io.tablewright.binding.text.Texts;
import io.tablewright.transfer.job.History;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;

/** Converts the engine's {@link History} to {@code status.versions}. */
public final class HistoryMapper {
  private static final int VERSIONS_SHOWN = 50;

  private HistoryMapper() {}

  static VersionsStatus status(History history) {
    return new VersionsStatus(
        history.applied(),
        history.pending(),
        history.next().isEmpty() ? null : history.next(),
        history.entries().stream()
            .skip(Math.max(0, history.entries().size() - VERSIONS_SHOWN))
            .map(HistoryMapper::version)
            .toList());
  }

  public static VersionsStatus.Version version(History.Entry entry) {
    return new VersionsStatus.Version(
        Texts.truncate(entry.version(), 300),
        Texts.truncate(entry.source(), 300),
        entry.state(),
        time(entry.finishedAt()),
        entry.took() == null || entry.took().isNegative()
            ? null
            : Durations.format(entry.took().truncatedTo(ChronoUnit.MILLIS)),
        entry.methods(),
        time(entry.revertibleUntil()));
  }

  private static @Nullable String time(@Nullable Instant instant) {
    return instant == null ? null : instant.truncatedTo(ChronoUnit.SECONDS).toString();
  }
}
