package io.tablewright.transfer.control;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.time.DateTimeException;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The hours in which a cutover may begin. A window belongs to the day on which it opens, so {@code
 * Fri 22:00-02:00} ends on Saturday.
 *
 * @param start in minutes after midnight, as is {@code end}
 */
public record CutoverWindow(Set<DayOfWeek> days, int start, int end, ZoneId zone) {
  private static final int MINUTES_PER_DAY = 24 * 60;
  private static final Pattern SYNTAX =
      Pattern.compile(
          "(?:([A-Za-z][-A-Za-z, ]*?) +)?(\\d\\d?):([0-5]\\d) *- *(\\d\\d?):([0-5]\\d)(?:"
              + " +(\\S+))?");

  /** Reads {@code Mon-Fri,Sun 02:00-04:00 Europe/Paris}. The days and the zone may be left out. */
  public static CutoverWindow parse(String text) {
    Matcher parts = SYNTAX.matcher(text.strip().replace('–', '-'));
    if (!parts.matches()) {
      throw invalid(text, "is not of the form Mon-Fri 02:00-04:00 UTC");
    }
    int start = Integer.parseInt(parts.group(2)) * 60 + Integer.parseInt(parts.group(3));
    int end = Integer.parseInt(parts.group(4)) * 60 + Integer.parseInt(parts.group(5));
    if (start >= MINUTES_PER_DAY || end > MINUTES_PER_DAY || start == end) {
      throw invalid(text, "needs two different times from 00:00 to 24:00");
    }
    String zone = requireNonNullElse(parts.group(6), "UTC");
    try {
      return new CutoverWindow(
          days(text, requireNonNullElse(parts.group(1), "Mon-Sun")),
          start,
          end,
          ZoneId.of(
              ZoneId.getAvailableZoneIds().stream()
                  .filter(zone::equalsIgnoreCase)
                  .findFirst()
                  .orElse(zone)));
    } catch (DateTimeException e) {
      throw invalid(text, "names no known time zone, such as UTC, Europe/Paris or +05:30");
    }
  }

  private static Set<DayOfWeek> days(String text, String list) {
    Set<DayOfWeek> days = EnumSet.noneOf(DayOfWeek.class);
    for (String range : list.split(",", -1)) {
      String[] ends = range.split("-", 2);
      DayOfWeek last = day(text, ends[ends.length - 1]);
      for (DayOfWeek day = day(text, ends[0]); day != last; day = day.plus(1)) {
        days.add(day);
      }
      days.add(last);
    }
    return days;
  }

  private static DayOfWeek day(String text, String name) {
    String wanted = name.strip().toUpperCase(Locale.ROOT);
    return Stream.of(DayOfWeek.values())
        .filter(day -> wanted.length() >= 3 && day.name().startsWith(wanted))
        .findFirst()
        .orElseThrow(
            () -> invalid(text, "has '" + name.strip() + "' where a day such as Mon should be"));
  }

  private static Problem invalid(String text, String complaint) {
    return Problem.needsAction(
            Reason.InvalidWindow, "cutover.window '%s' %s.".formatted(text, complaint))
        .withRemedy("Correct it.");
  }

  /**
   * Returns when the window next opens, or nothing if it is open. An opening time that daylight
   * saving skips moves later by the length of the skip.
   */
  public Optional<Instant> nextOpening(Instant now) {
    for (LocalDate date = now.atZone(zone).toLocalDate().minusDays(1); ; date = date.plusDays(1)) {
      Instant opens = date.atStartOfDay().plusMinutes(start).atZone(zone).toInstant();
      Instant closes =
          date.atStartOfDay()
              .plusMinutes(end > start ? end : end + MINUTES_PER_DAY)
              .atZone(zone)
              .toInstant();
      if (days.contains(date.getDayOfWeek()) && opens.isBefore(closes) && now.isBefore(closes)) {
        return Optional.of(opens).filter(now::isBefore);
      }
    }
  }
}
