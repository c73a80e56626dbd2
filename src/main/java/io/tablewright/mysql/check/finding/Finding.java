package io.tablewright.mysql.check.finding;

import io.tablewright.common.Reason;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One result of a {@link Check}.
 *
 * @param reason null unless this is a fault
 * @param message whole sentences that say what was found
 * @param remedy whole sentences that say what to do, or an empty text
 * @param statements the SQL that mends it, for an administrator to run
 */
public record Finding(
    Level level, @Nullable Reason reason, String message, String remedy, List<String> statements) {
  /** How much work a finding affects. */
  public enum Level {
    OK,
    /** Some work is refused, slower or less safe. */
    WARNING,
    /** No work can run. */
    FAULT
  }

  public static Finding ok(String message) {
    return new Finding(Level.OK, null, message, "", List.of());
  }

  public static Finding warning(String message, String remedy) {
    return new Finding(Level.WARNING, null, message, remedy, List.of());
  }

  public static Finding fault(Reason reason, String message, String remedy) {
    return new Finding(Level.FAULT, reason, message, remedy, List.of());
  }

  public Finding withStatements(List<String> sql) {
    return new Finding(level, reason, message, remedy, List.copyOf(sql));
  }

  /** The remedy and the statements, as sentences. */
  public String advice() {
    return statements.isEmpty()
        ? remedy
        : "%s Run %s.".formatted(remedy, String.join("; ", statements)).strip();
  }

  /** The message and the advice. */
  public String text() {
    return (message + " " + advice()).strip();
  }
}
