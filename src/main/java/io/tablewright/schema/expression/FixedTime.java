package io.tablewright.schema.expression;

import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Replaces NOW() and its relatives with literals for one moment. A row may be copied and verified
 * many times, and must get the same value each time. Setting the session's {@code timestamp} would
 * also date the binlog's events back, which replicas report as lag.
 *
 * @param session in the time zone of the user's statements
 * @param moment in seconds since 1970
 */
public record FixedTime(Session session, String moment) {
  private static final Set<String> WITHOUT_PARENTHESES =
      Set.of(
          "CURRENT_TIMESTAMP",
          "LOCALTIME",
          "LOCALTIMESTAMP",
          "UTC_TIMESTAMP",
          "CURRENT_DATE",
          "UTC_DATE",
          "CURRENT_TIME",
          "UTC_TIME");

  /** The expression without calls for the current time. */
  public String replaceIn(String expression, SqlMode mode) {
    List<Token> tokens = Lexer.tokenize(expression, mode, Integer.MAX_VALUE);
    StringBuilder result = new StringBuilder(expression);
    for (int i = tokens.size() - 1; i >= 0; i--) {
      Token name = tokens.get(i);
      String function = name.kind() == Token.Kind.WORD ? name.text().toUpperCase(Locale.ROOT) : "";
      String type = literalType(function);
      if (type != null) {
        TokenCursor cursor = new TokenCursor(tokens.subList(i + 1, tokens.size()));
        List<Token> arguments = cursor.peek().is("(") ? cursor.group() : List.of();
        String written = arguments.stream().map(Token::text).collect(joining());
        if (arguments.isEmpty()
            ? WITHOUT_PARENTHESES.contains(function)
            : written.matches(type.isEmpty() ? "\\(\\)" : "\\(\\d?\\)")) {
          String value = valueOf(function + written);
          result.replace(
              name.start(),
              arguments.isEmpty() ? name.end() : arguments.get(arguments.size() - 1).end(),
              type.isEmpty() ? "(" + value + ")" : "(%s'%s')".formatted(type, value));
        }
      }
    }
    return result.toString();
  }

  /**
   * The keyword of the function's literal, an empty text for a number, or null for any other word.
   */
  private static @Nullable String literalType(String function) {
    return switch (function) {
      case "NOW", "CURRENT_TIMESTAMP", "LOCALTIME", "LOCALTIMESTAMP", "UTC_TIMESTAMP" ->
          "TIMESTAMP";
      case "CURDATE", "CURRENT_DATE", "UTC_DATE" -> "DATE";
      case "CURTIME", "CURRENT_TIME", "UTC_TIME" -> "TIME";
      case "UNIX_TIMESTAMP" -> "";
      default -> null;
    };
  }

  private String valueOf(String call) {
    return during(() -> session.text("SELECT CONCAT(" + call + ")"));
  }

  /** Runs statements at the moment. They may write only to temporary tables. */
  public <T> T during(Supplier<T> statements) {
    session.executeOrDefer("SET timestamp = " + new BigDecimal(moment).toPlainString());
    try {
      return statements.get();
    } finally {
      session.executeOrDefer("SET timestamp = DEFAULT");
    }
  }
}
