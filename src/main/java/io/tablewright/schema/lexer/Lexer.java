package io.tablewright.schema.lexer;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.sql.SqlMode;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Splits SQL into tokens by MySQL's rules for quotes and comments. Comments are dropped, and a
 * versioned comment's content is kept if the server would run it.
 */
public final class Lexer {
  private static final Pattern VERSIONED = Pattern.compile("/\\*!(\\d{6}(?=\\s)|\\d{5})?");

  /** The file that syntax errors name, or empty. */
  private final String file;

  private final String sql;
  private SqlMode mode;
  private final int version;
  private @Nullable Token emitted;
  private int at;

  /** The offset of the versioned comment that is open, or -1. */
  private int versionedCommentStart = -1;

  /** What a DELIMITER line has set, which is read as one symbol even at the end of a word. */
  private String delimiter = ";";

  Lexer(String file, String sql, SqlMode mode, int version) {
    this.file = file;
    this.sql = sql;
    this.mode = mode;
    this.version = version;
  }

  /** Throws a {@link Problem} for a quote or a comment that is never closed. */
  public static List<Token> tokenize(String sql, SqlMode mode, int version) {
    return tokenize("", sql, mode, version);
  }

  /** Like {@link #tokenize(String, SqlMode, int)}, with the file's name in syntax errors. */
  public static List<Token> tokenize(String file, String sql, SqlMode mode, int version) {
    Lexer lexer = new Lexer(file, sql, mode, version);
    List<Token> tokens = new ArrayList<>();
    for (Token token = lexer.next(); token != null; token = lexer.next()) {
      tokens.add(token);
    }
    return List.copyOf(tokens);
  }

  /** Reads the next token, or returns null at the end of the text. */
  @Nullable Token next() {
    emitted = null;
    while (emitted == null && at < sql.length()) {
      readNext();
    }
    if (emitted == null && versionedCommentStart >= 0) {
      throw syntaxError(file, sql, versionedCommentStart, "this comment is never closed");
    }
    return emitted;
  }

  /** The offset at which the versioned comment around the last token opens, or -1. */
  int versionedCommentStart() {
    return versionedCommentStart;
  }

  /** Goes on at an offset, with the mode and the delimiter that a script has set. */
  void continueAt(int offset, SqlMode nextMode, String nextDelimiter) {
    at = offset;
    mode = nextMode;
    delimiter = nextDelimiter;
  }

  /**
   * Tokenizes in the plain SQL mode, and keeps the content of all versioned comments. That suits
   * text that the server printed.
   */
  public static List<Token> tokenize(String sql) {
    return tokenize(sql, SqlMode.PLAIN, Integer.MAX_VALUE);
  }

  /** Splits at each separator that is outside all parentheses. */
  public static List<List<Token>> split(List<Token> tokens, String separator) {
    List<List<Token>> parts = new ArrayList<>();
    int depth = 0;
    int from = 0;
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.get(i);
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      if (depth <= 0 && token.is(separator)) {
        parts.add(tokens.subList(from, i));
        from = i + 1;
      }
    }
    parts.add(tokens.subList(from, tokens.size()));
    return parts;
  }

  /**
   * Splits at every semicolon, even within parentheses, so that no piece of text can reach the
   * server as a second statement. Empty statements are left out.
   */
  public static List<List<Token>> statements(List<Token> tokens) {
    List<List<Token>> statements = new ArrayList<>();
    int from = 0;
    for (int i = 0; i <= tokens.size(); i++) {
      if (i == tokens.size() || tokens.get(i).is(";")) {
        if (i > from) {
          statements.add(tokens.subList(from, i));
        }
        from = i + 1;
      }
    }
    return statements;
  }

  public static Problem syntaxError(String sql, int offset, String complaint) {
    return syntaxError("", sql, offset, complaint);
  }

  /** A syntax error that names its file, unless {@code file} is empty. */
  public static Problem syntaxError(String file, String sql, int offset, String complaint) {
    String inFile = file.isEmpty() ? "" : " in " + file;
    return Problem.failure(
            Reason.InvalidSql,
            "Syntax error%s at %s: %s.".formatted(inFile, location(sql, offset), complaint))
        .atLine(line(sql, offset))
        .withRemedy("Correct the statement.");
  }

  /** The number of the line that holds the offset, counted from 1. */
  public static int line(String sql, int offset) {
    return 1 + (int) sql.chars().limit(offset).filter(c -> c == '\n').count();
  }

  /** An offset as the user would count it, such as {@code line 2, column 7}. */
  public static String location(String sql, int offset) {
    int lineStart = sql.lastIndexOf('\n', offset - 1) + 1;
    return "line %d, column %d"
        .formatted(line(sql, offset), sql.codePointCount(lineStart, offset) + 1);
  }

  private void readNext() {
    char c = sql.charAt(at);
    if (c == ' ' || (c >= '\t' && c <= '\r')) {
      at++;
    } else if (sql.startsWith(delimiter, at)) {
      emit(Token.Kind.SYMBOL, at + delimiter.length());
    } else if (c == '#'
        || (sql.startsWith("--", at) && (at + 2 == sql.length() || sql.charAt(at + 2) <= ' '))) {
      int end = sql.indexOf('\n', at);
      at = end < 0 ? sql.length() : end;
    } else if (sql.startsWith("/*", at)) {
      comment();
    } else if (versionedCommentStart >= 0 && sql.startsWith("*/", at)) {
      versionedCommentStart = -1;
      at += 2;
    } else if (c == '`' || (c == '"' && mode.has("ANSI_QUOTES"))) {
      quoted(Token.Kind.QUOTED_NAME, false);
    } else if (c == '\'' || c == '"') {
      quoted(Token.Kind.STRING, !mode.has("NO_BACKSLASH_ESCAPES"));
    } else if (isWordPart(c)) {
      int end = at;
      while (end < sql.length() && isWordPart(sql.charAt(end)) && !sql.startsWith(delimiter, end)) {
        end++;
      }
      emit(Token.Kind.WORD, end);
    } else {
      emit(Token.Kind.SYMBOL, at + 1);
    }
  }

  private void comment() {
    Matcher versioned = VERSIONED.matcher(sql).region(at, sql.length());
    if (versioned.lookingAt()
        && (versioned.group(1) == null || Integer.parseInt(versioned.group(1)) <= version)) {
      versionedCommentStart = at;
      at = versioned.end();
      return;
    }
    int end = sql.indexOf("*/", at + 2);
    if (end < 0) {
      throw syntaxError(file, sql, at, "this comment is never closed");
    }
    at = end + 2;
  }

  private void quoted(Token.Kind kind, boolean backslashEscapes) {
    char quote = sql.charAt(at);
    int i = at + 1;
    while (i < sql.length()) {
      char c = sql.charAt(i);
      boolean doubled = c == quote && i + 1 < sql.length() && sql.charAt(i + 1) == quote;
      if (c == quote && !doubled) {
        emit(kind, i + 1);
        return;
      }
      i += doubled || (c == '\\' && backslashEscapes) ? 2 : 1;
    }
    throw syntaxError(file, sql, at, "this " + quote + " is never closed");
  }

  private void emit(Token.Kind kind, int end) {
    emitted = new Token(kind, sql.substring(at, end), at);
    at = end;
  }

  private static boolean isWordPart(char c) {
    return c >= 0x80 || c == '_' || c == '$' || Character.isLetterOrDigit(c);
  }
}
