package io.tablewright.binding.backup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.api.BackupScheduleSpec;
import io.tablewright.common.Problem;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The times of a schedule. */
class CronScheduleTest {
  private static CronSchedule cron(String line, String zone) {
    return CronSchedule.of(new BackupScheduleSpec(line, zone, 1, false, null, null));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          0 2 * * *     | Europe/Berlin  | 2026-12-24T01:00:00Z | 2026-12-25T01:00:00Z
          0 2 * * *     | Europe/Berlin  | 2026-07-01T12:00:00Z | 2026-07-02T00:00:00Z
          @daily        | Asia/Kathmandu | 2026-12-24T00:00:00Z | 2026-12-24T18:15:00Z
          @yearly       | UTC            | 2026-12-24T00:00:00Z | 2027-01-01T00:00:00Z
          @weekly       | UTC            | 2026-12-24T00:00:00Z | 2026-12-27T00:00:00Z
          0 0 1 * MON   | UTC            | 2026-12-24T00:00:00Z | 2026-12-28T00:00:00Z
          */15  * * * * | UTC            | 2026-12-24T00:14:59.9Z | 2026-12-24T00:15:00Z
          """)
  void theNextTimeIsInTheZone(String line, String zone, Instant now, Instant next) {
    assertThat(cron(line, zone).after(now)).isEqualTo(next);
    assertThat(cron(line, zone).due(now, next.minusMillis(1))).isEmpty();
    assertThat(cron(line, zone).due(now, next)).contains(next);
  }

  @Test
  void onlyTheLastMissedTimeIsDue() {
    assertThat(
            cron("@hourly", "UTC")
                .due(Instant.parse("2026-01-01T00:00:00Z"), Instant.parse("2026-12-24T10:30:00Z")))
        .contains(Instant.parse("2026-12-24T10:00:00Z"));
  }

  @ParameterizedTest
  @CsvSource({
    "0 2 * *, UTC, cannot be read",
    "61 2 * * *, UTC, cannot be read",
    "0 0 31 2 *, UTC, never comes",
    "@daily, Mars/Olympus, no time zone"
  })
  void aMistakeIsNamed(String line, String zone, String complaint) {
    assertThatThrownBy(() -> cron(line, zone))
        .isInstanceOf(Problem.class)
        .hasMessageContaining(complaint);
  }
}
