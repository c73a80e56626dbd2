package io.tablewright.cli.log;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.tablewright.binding.text.Texts;
import io.tablewright.common.LogContext;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.stream.Stream;
import org.jboss.logmanager.ExtFormatter;
import org.jboss.logmanager.ExtLogRecord;
import org.jspecify.annotations.Nullable;

/**
 * Formats a log entry as text. Every line, also of a stack trace, starts with the time in UTC, the
 * level and the fields of {@link LogContext}, so that grep finds all lines about one table or
 * shard.
 */
final class LogLineFormatter extends ExtFormatter {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyy-MM-dd'T'HH:mm:ss.SSS'Z'", Locale.ROOT)
          .withZone(ZoneOffset.UTC);

  @Override
  public String format(ExtLogRecord entry) {
    String prefix =
        "%s %-5s %s [%s] "
            .formatted(
                TIME.format(entry.getInstant()),
                entry.getLevel().getName(),
                Stream.of(LogContext.WORK, LogContext.SHARD, LogContext.TABLE)
                    .map(
                        field -> field + "=\"" + requireNonNullElse(entry.getMdc(field), "") + "\"")
                    .collect(joining(" ")),
                entry.getThreadName());
    return Stream.concat(
            Stream.of(String.valueOf(formatMessage(entry))), stackTrace(entry.getThrown()))
        .map(line -> Texts.singleLine(prefix + line) + "\n")
        .collect(joining());
  }

  private static Stream<String> stackTrace(@Nullable Throwable error) {
    if (error == null) {
      return Stream.empty();
    }
    StringWriter trace = new StringWriter();
    error.printStackTrace(new PrintWriter(trace));
    return trace.toString().replace("\t", "  ").lines();
  }
}
