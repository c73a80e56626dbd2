package io.tablewright.schema.expression;

import static java.util.Objects.requireNonNull;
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
import java.util.stream.IntStream;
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
      List<Token> call = callAt(tokens, i);
      if (!call.isEmpty()) {
        String type = requireNonNull(literalType(function(call.get(0))));
        String value = valueOf(text(call));
        result.replace(
            call.get(0).start(),
            call.get(call.size() - 1).end(),
            type.isEmpty() ? "(" + value + ")" : "(%s'%s')".formatted(type, value));
      }
    }
    return result.toString();
  }

  /**
   * Whether a condition can only match fewer rows at an earlier moment, as {@code created < NOW()}
   * does. With {@code created > NOW()}, the fixed moment would match every row that is inserted
   * during the copy.
   */
  public static boolean onlyMatchesMoreLater(List<Token> condition) {
    int depth = 0;
    for (int i = 0; i < condition.size(); i++) {
      Token token = condition.get(i);
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      boolean subtracted = i >= 2 && condition.get(i - 2).is("DATE_SUB", "SUBDATE");
      String before = text(condition.subList(0, subtracted ? i - 2 : i));
      if (isCall(condition, i)
          && !(depth == (subtracted ? 1 : 0) && (before.endsWith("<") || before.endsWith("<=")))) {
        return false;
      }
    }
    return !isUsedIn(condition)
        || IntStream.range(0, condition.size() - 1)
            .noneMatch(i -> negates(condition.get(i), condition.get(i + 1)));
  }

  private static boolean negates(Token token, Token next) {
    return token.is("XOR", "CASE")
        || next.is("FALSE")
        || (token.is("NOT") && !next.is("NULL", "IN", "LIKE"))
        || (token.is("!") && !next.is("="));
  }

  /** Whether the expression calls for the current time. */
  public static boolean isUsedIn(List<Token> expression) {
    return IntStream.range(0, expression.size()).anyMatch(i -> isCall(expression, i));
  }

  private static boolean isCall(List<Token> tokens, int at) {
    return !callAt(tokens, at).isEmpty();
  }

  /** The tokens of a call for the current time that begins at this position, or none. */
  private static List<Token> callAt(List<Token> tokens, int at) {
    String function = function(tokens.get(at));
    String type = literalType(function);
    if (type == null) {
      return List.of();
    }
    TokenCursor cursor = new TokenCursor(tokens.subList(at + 1, tokens.size()));
    List<Token> arguments = cursor.peek().is("(") ? cursor.group() : List.of();
    boolean isCall =
        arguments.isEmpty()
            ? WITHOUT_PARENTHESES.contains(function)
            : text(arguments).matches(type.isEmpty() ? "\\(\\)" : "\\(\\d?\\)");
    return isCall ? tokens.subList(at, at + 1 + arguments.size()) : List.of();
  }

  private static String function(Token token) {
    return token.kind() == Token.Kind.WORD ? token.text().toUpperCase(Locale.ROOT) : "";
  }

  private static String text(List<Token> tokens) {
    return tokens.stream().map(Token::text).collect(joining());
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
