package io.tablewright.mysql.connection;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Finds the statements in a text that is sent to the server, so that {@link DdlLog} can pair each
 * with its result. Only the log depends on it: the text is always sent unchanged.
 */
final class StatementSplitter {
  private static final Pattern COMMENT = Pattern.compile("(?s)/\\*.*?\\*/|(?:#|--\\s)[^\\n]*");

  private static final Pattern CREATE_TRIGGER =
      Pattern.compile("(?i)CREATE\\s+(?:DEFINER\\s*=\\s*(?:`[^`]*`|[^\\s`])++\\s+)?TRIGGER\\s");

  private StatementSplitter() {}

  /**
   * Splits at the semicolons outside quotes and comments. A trigger's body has semicolons of its
   * own, so CREATE TRIGGER extends to the end of the text.
   */
  static List<String> split(String text) {
    List<String> statements = new ArrayList<>();
    int start = skipBlanks(text, 0);
    while (start < text.length()) {
      int end =
          CREATE_TRIGGER.matcher(text).region(start, text.length()).lookingAt()
              ? text.length()
              : endOfStatement(text, start);
      statements.add(text.substring(start, end));
      start = skipBlanks(text, end);
    }
    return statements;
  }

  /** The first keyword in upper case, or an empty text if the statement starts with none. */
  static String verb(String statement) {
    int start = skipBlanks(statement, 0);
    int end = start;
    while (end < statement.length() && Character.isLetter(statement.charAt(end))) {
      end++;
    }
    return statement.substring(start, end).toUpperCase(Locale.ROOT);
  }

  /** Skips white space, comments and semicolons. */
  private static int skipBlanks(String text, int from) {
    int at = from;
    while (at < text.length()) {
      char c = text.charAt(at);
      int next = c == ';' || Character.isWhitespace(c) ? at + 1 : skipComment(text, at);
      if (next == at) {
        break;
      }
      at = next;
    }
    return at;
  }

  private static int endOfStatement(String text, int start) {
    int at = start;
    while (at < text.length() && text.charAt(at) != ';') {
      char c = text.charAt(at);
      at =
          c == '\'' || c == '"' || c == '`'
              ? skipQuoted(text, at)
              : Math.max(at + 1, skipComment(text, at));
    }
    return Math.min(at, text.length());
  }

  /** A doubled quote needs no case of its own, because it reads as two quoted texts in a row. */
  private static int skipQuoted(String text, int start) {
    char quote = text.charAt(start);
    int at = start + 1;
    while (at < text.length() && text.charAt(at) != quote) {
      at += text.charAt(at) == '\\' && quote != '`' ? 2 : 1;
    }
    return at + 1;
  }

  private static int skipComment(String text, int at) {
    if ("/#-".indexOf(text.charAt(at)) < 0) {
      return at;
    }
    Matcher comment = COMMENT.matcher(text).region(at, text.length());
    return comment.lookingAt() ? comment.end() : at;
  }
}
