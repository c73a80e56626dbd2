package io.tablewright.binding.backup;

import com.cronutils.model.CronType;
import com.cronutils.model.definition.CronDefinitionBuilder;
import com.cronutils.model.time.ExecutionTime;
import com.cronutils.parser.CronParser;
import io.tablewright.api.BackupScheduleSpec;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.Optional;

/** The times of a BackupSchedule. */
public record CronSchedule(ExecutionTime times, ZoneId zone) {
  private static final Map<String, String> NICKNAMES =
      Map.of(
          "@hourly",
          "0 * * * *",
          "@daily",
          "0 0 * * *",
          "@weekly",
          "0 0 * * 0",
          "@monthly",
          "0 0 1 * *",
          "@yearly",
          "0 0 1 1 *");

  /**
   * Throws a {@link Problem} for a cron line or a time zone that cannot be read, or a line that
   * names no day.
   */
  public static CronSchedule of(BackupScheduleSpec spec) {
    String line = spec.schedule().strip();
    try {
      CronSchedule schedule =
          new CronSchedule(
              ExecutionTime.forCron(
                  new CronParser(CronDefinitionBuilder.instanceDefinitionFor(CronType.UNIX))
                      .parse(NICKNAMES.getOrDefault(line, line))),
              ZoneId.of(spec.timeZone()));
      schedule.after(Instant.now());
      return schedule;
    } catch (DateTimeException _unknownZone) {
      throw Problem.needsAction(
              Reason.InvalidSchedule, "There is no time zone '%s'.".formatted(spec.timeZone()))
          .withRemedy("Write it as UTC or Europe/Berlin.");
    } catch (IllegalArgumentException e) {
      throw Problem.needsAction(
              Reason.InvalidSchedule, "The cron line cannot be read: %s.".formatted(e.getMessage()))
          .withRemedy("Write five fields, such as \"0 2 * * *\".");
    }
  }

  public Instant after(Instant time) {
    return times
        .nextExecution(time.truncatedTo(ChronoUnit.SECONDS).atZone(zone))
        .map(ZonedDateTime::toInstant)
        .orElseThrow(
            () ->
                Problem.needsAction(
                        Reason.InvalidSchedule, "The cron line names a day that never comes.")
                    .withRemedy("Correct it."));
  }

  /**
   * The last scheduled time that is after {@code since} and has come. Times that were missed before
   * it do not count.
   */
  public Optional<Instant> due(Instant since, Instant now) {
    return times
        .lastExecution(now.truncatedTo(ChronoUnit.SECONDS).plusSeconds(1).atZone(zone))
        .map(ZonedDateTime::toInstant)
        .filter(since::isBefore);
  }
}
