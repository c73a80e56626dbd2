package io.tablewright.operator;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.LogContext;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import java.util.logging.Level;
import org.jboss.logmanager.ExtLogRecord;
import org.jboss.logmanager.formatters.PatternFormatter;
import org.junit.jupiter.api.Test;

/** What the text format of the operator's log shows of an entry. */
class LogLineFilterTest {
  private static String line(String message, Map<String, String> fields) throws IOException {
    Properties settings = new Properties();
    settings.load(
        new StringReader(Files.readString(Path.of("src/main/resources/application.properties"))));
    ExtLogRecord entry =
        new ExtLogRecord(Level.INFO, message, ExtLogRecord.FormatStyle.NO_FORMAT, "");
    entry.setLoggerName("Engine");
    entry.setMdc(fields);
    assertThat(new LogLineFilter().isLoggable(entry)).isTrue();
    return new PatternFormatter(settings.getProperty("quarkus.log.console.format")).format(entry);
  }

  @Test
  void anEntryShowsTheFieldsThatItHas() throws IOException {
    assertThat(
            line(
                "Copied 100%",
                Map.of(
                    LogContext.TABLE,
                    "orders",
                    LogContext.WORK,
                    "ShardMove a/b",
                    LogContext.SHARD,
                    "db:3306/shop")))
        .endsWith(
            "[Engine] {resource=ShardMove a/b, shard=db:3306/shop, table=orders} Copied 100%\n");
    assertThat(line("Leading", Map.of())).endsWith("[Engine] Leading\n");
  }

  @Test
  void aLineBreakInAMessageOrAFieldStartsNoSecondEntry() throws IOException {
    assertThat(line("DROP TABLE `a\nb`", Map.of(LogContext.TABLE, "a\nb")))
        .endsWith("{table=a\\nb} DROP TABLE `a\\nb`\n");
  }
}
