package io.tablewright.api;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses and formats durations as manifests and status spell them, such as 90s, 1h30m and 7d. */
public final class Durations {
  private static final String NUMBER = "[0-9]{1,6}([.][0-9]{1,3})?";

  /**
   * The pattern of a duration in a manifest. CEL's {@code duration()} can read any match that has
   * no days.
   */
  static final String FORM =
      "^([1-9][0-9]{0,3}d)?("
          + NUMBER
          + "h)?("
          + NUMBER
          + "m)?("
          + NUMBER
          + "s)?("
          + NUMBER
          + "ms)?$";

  private static final Pattern PART = Pattern.compile("([0-9]+(?:[.][0-9]+)?)(ms|[dhms])");
  private static final Map<String, Long> MILLIS =
      Map.of("d", 86_400_000L, "h", 3_600_000L, "m", 60_000L, "s", 1_000L, "ms", 1L);

  private Durations() {}

  public static Duration parse(String text) {
    if (text.equals("0")) {
      return Duration.ZERO;
    }
    if (text.isEmpty() || !PART.matcher(text).replaceAll("").isEmpty()) {
      throw new IllegalArgumentException(
          "'%s' is not a duration. Write it as 90s, 1h30m or 7d.".formatted(text));
    }
    Duration total = Duration.ZERO;
    for (Matcher part = PART.matcher(text); part.find(); ) {
      BigDecimal unit = BigDecimal.valueOf(requireNonNull(MILLIS.get(part.group(2))));
      total = total.plusMillis(new BigDecimal(part.group(1)).multiply(unit).longValue());
    }
    return total;
  }

  /** Formats to the millisecond below one minute, and otherwise to the second. */
  public static String format(Duration duration) {
    long millis = Math.max(0, duration.toMillis());
    if (millis > 0 && millis < 1_000) {
      return millis + "ms";
    }
    if (millis < 60_000) {
      return BigDecimal.valueOf(millis, 3).stripTrailingZeros().toPlainString() + "s";
    }
    return part(duration.toDays(), "d")
        + part(duration.toHoursPart(), "h")
        + part(duration.toMinutesPart(), "m")
        + part(duration.toSecondsPart(), "s");
  }

  private static String part(long amount, String unit) {
    return amount == 0 ? "" : amount + unit;
  }
}
