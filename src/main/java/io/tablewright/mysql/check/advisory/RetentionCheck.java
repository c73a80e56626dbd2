package io.tablewright.mysql.check.advisory;

import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.platform.Platform;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Warns if the binlog is kept for less time than work needs it. Work that finds its position purged
 * loses nothing, but verifies every row again.
 */
public final class RetentionCheck implements Check {

  private static final Duration FOREVER = Duration.ofSeconds(Long.MAX_VALUE);
  private static final long RDS_MAX_HOURS = 168;
  private static final long AURORA_MAX_HOURS = 2160;

  private final Duration needed;
  private final String why;

  /** {@code why} is a clause that says what needs the binlog for that long. */
  public RetentionCheck(Duration needed, String why) {
    this.needed = needed;
    this.why = why;
  }

  @Override
  public String name() {
    return "binlog retention";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    if (!server.isOn("log_bin")) {
      return List.of();
    }
    boolean amazon = server.platform() == Platform.RDS || server.platform() == Platform.AURORA;
    Optional<Duration> kept = amazon ? amazonRetention(server) : Optional.of(retention(server));
    if (kept.isPresent() && kept.get().compareTo(needed) >= 0) {
      return List.of(Finding.ok(describe(kept.get()) + "."));
    }
    String message =
        "%s, and %s. Work whose position has been purged verifies every row again."
            .formatted(
                kept.map(RetentionCheck::describe)
                    .orElse(
                        "The account cannot read the binlog's retention, which is none by default"),
                why);
    long hours = needed.plusHours(1).minusNanos(1).toHours();
    if (!amazon) {
      return List.of(
          Finding.warning(
              message,
              server
                  .platform()
                  .howToSet("binlog_expire_logs_seconds", String.valueOf(hours * 3600))));
    }
    List<String> statements =
        new ArrayList<>(
            List.of(
                "CALL mysql.rds_set_configuration('binlog retention hours', %d)"
                    .formatted(
                        Math.min(
                            hours,
                            server.platform() == Platform.RDS
                                ? RDS_MAX_HOURS
                                : AURORA_MAX_HOURS))));
    if (kept.isEmpty()) {
      statements.add(
          server.grants().statement("EXECUTE", "PROCEDURE mysql.rds_show_configuration"));
    }
    return List.of(Finding.warning(message, "").withStatements(statements));
  }

  private static Duration retention(CheckedServer server) {
    long seconds = server.number("binlog_expire_logs_seconds");
    Duration set =
        seconds > 0
            ? Duration.ofSeconds(seconds)
            : Duration.ofDays(server.number("expire_logs_days"));
    // On Azure, zero means that a file is deleted once nothing reads it.
    boolean neverPurged =
        server.variable("binlog_expire_logs_auto_purge").equals("OFF")
            || (set.isZero() && server.platform() != Platform.AZURE);
    return neverPurged ? FOREVER : set;
  }

  /** Amazon ignores MySQL's variables, and keeps the setting in a table. NULL there means none. */
  private static Optional<Duration> amazonRetention(CheckedServer server) {
    return Stream.of(
            "CALL mysql.rds_show_configuration()",
            "SELECT name, value FROM mysql.rds_configuration")
        .flatMap(
            sql -> server.queryIfAllowed(sql, row -> Map.entry(row.text(0), row.text(1))).stream())
        .flatMap(List::stream)
        .filter(setting -> setting.getKey().equals("binlog retention hours"))
        .findFirst()
        .map(
            setting ->
                Duration.ofHours(
                    setting.getValue().matches("\\d{1,9}")
                        ? Long.parseLong(setting.getValue())
                        : 0));
  }

  private static String describe(Duration kept) {
    if (kept.equals(FOREVER)) {
      return "The binlog is never purged";
    }
    return kept.isZero()
        ? "The binlog is purged as soon as possible"
        : "The binlog is kept for " + inWords(kept);
  }

  /** A duration in its largest unit of which it has at least two. */
  public static String inWords(Duration duration) {
    if (duration.toDays() >= 2) {
      return duration.toDays() + " days";
    }
    if (duration.toHours() >= 2) {
      return duration.toHours() + " hours";
    }
    return duration.toMinutes() >= 2
        ? duration.toMinutes() + " minutes"
        : duration.toSeconds() + " seconds";
  }
}
