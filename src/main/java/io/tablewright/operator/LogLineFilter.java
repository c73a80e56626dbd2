package io.tablewright.operator;

import static java.util.stream.Collectors.joining;

import io.quarkus.logging.LoggingFilter;
import io.tablewright.binding.text.Texts;
import io.tablewright.common.LogContext;
import java.util.logging.Filter;
import java.util.logging.Formatter;
import java.util.logging.LogRecord;
import java.util.stream.Stream;
import org.jboss.logmanager.ExtLogRecord;
import org.jboss.logmanager.formatters.PatternFormatter;

/**
 * Prepares every entry of the operator's log, and drops none. {@code application.properties}
 * installs it by name.
 *
 * <ul>
 *   <li>It escapes control characters. The engine logs SQL and table names that users wrote, and a
 *       line break in them must not forge a second entry.
 *   <li>It shows the {@link LogContext} fields in the text format. They travel in the entry's NDC,
 *       which the text pattern prints with {@code %x} and the JSON format leaves out in favour of
 *       its own {@code mdc}.
 * </ul>
 */
@LoggingFilter(name = "log-line")
public final class LogLineFilter implements Filter {
  private static final Formatter MESSAGE_FORMATTER = new PatternFormatter("%s");

  @Override
  public boolean isLoggable(LogRecord record) {
    if (record instanceof ExtLogRecord entry) {
      if (entry.getMessage() != null) {
        entry.setMessage(
            Texts.singleLine(MESSAGE_FORMATTER.formatMessage(entry)),
            ExtLogRecord.FormatStyle.NO_FORMAT);
      }
      String fields =
          Stream.of(LogContext.WORK, LogContext.SHARD, LogContext.TABLE)
              .filter(field -> entry.getMdc(field) != null)
              .map(field -> field + "=" + Texts.singleLine(entry.getMdc(field)))
              .collect(joining(", "));
      entry.setNdc(fields.isEmpty() ? "" : "{" + fields + "} ");
    }
    return true;
  }
}
