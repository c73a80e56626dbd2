package io.tablewright.schema.lexer;

import io.tablewright.mysql.sql.SqlMode;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Splits a script into statements. It accepts what the mysql client accepts, with its DELIMITER
 * lines, and what the server accepts in one request, where a stored program's body has semicolons
 * and no other delimiter. A semicolon ends every statement except inside such a body.
 */
public final class ScriptSplitter {
  private static final Pattern DELIMITER_ARGUMENT =
      Pattern.compile("\\h+(['\"`]?)(\\S{1,16})\\1(?!\\S).*");

  private final String file;
  private final String sql;
  private final SqlMode initialMode;
  private final Lexer lexer;
  private final List<SqlStatement> statements = new ArrayList<>();
  private SqlMode mode;
  private String delimiter = ";";

  private ScriptSplitter(String file, String sql, SqlMode mode, int version) {
    this.file = file;
    this.sql = sql;
    this.mode = mode;
    initialMode = mode;
    lexer = new Lexer(file, sql, mode, version);
  }

  /**
   * Returns the statements, without empty ones. Throws a {@code Problem} for a quote, a comment or
   * a block that is never closed.
   *
   * @param file the script's name for messages, or empty
   * @param mode the SQL mode at the start. The script's own SET statements are followed
   */
  public static List<SqlStatement> split(String file, String sql, SqlMode mode, int version) {
    ScriptSplitter splitter = new ScriptSplitter(file, sql, mode, version);
    for (Token first = splitter.lexer.next(); first != null; first = splitter.lexer.next()) {
      if (first.is("DELIMITER")) {
        splitter.readDelimiter(first);
      } else if (!first.is(";", splitter.delimiter)) {
        splitter.readStatement(first);
      }
    }
    return List.copyOf(splitter.statements);
  }

  private void readDelimiter(Token keyword) {
    Matcher argument = DELIMITER_ARGUMENT.matcher(sql).region(keyword.end(), sql.length());
    if (!argument.lookingAt()) {
      throw Lexer.syntaxError(
          file, sql, keyword.end(), "a delimiter of at most 16 characters should be here");
    }
    delimiter = argument.group(2);
    lexer.continueAt(argument.end(), mode, delimiter);
  }

  private void readStatement(Token first) {
    int start = lexer.versionedCommentStart() >= 0 ? lexer.versionedCommentStart() : first.start();
    List<Token> tokens = new ArrayList<>();
    BlockDepth blocks = new BlockDepth();
    int afterSemicolon = 0;
    boolean endsInComment = false;
    Token token = first;
    for (; token != null && (token.is(";") || !token.is(delimiter)); token = lexer.next()) {
      if (token.is(";")) {
        if (!blocks.isOpenAfter(bodySince(afterSemicolon, tokens))) {
          break;
        }
        afterSemicolon = tokens.size() + 1;
      }
      tokens.add(token);
      endsInComment = lexer.versionedCommentStart() >= 0;
    }
    if (token == null
        && afterSemicolon > 0
        && blocks.isOpenAfter(bodySince(afterSemicolon, tokens))) {
      throw Lexer.syntaxError(file, sql, first.start(), "a block of this statement has no END");
    }
    int end = tokens.get(tokens.size() - 1).end();
    if (endsInComment) {
      if (token != null && lexer.versionedCommentStart() >= 0) {
        throw Lexer.syntaxError(
            file, sql, token.start(), "a statement cannot end inside a versioned comment");
      }
      end = sql.indexOf("*/", end) + 2;
    }
    SqlStatement statement = new SqlStatement(file, sql, start, end, List.copyOf(tokens));
    statements.add(statement);
    if (token != null && first.is("SET")) {
      followSqlMode(statement);
      lexer.continueAt(token.end(), mode, delimiter);
    }
  }

  private static List<Token> bodySince(int afterSemicolon, List<Token> tokens) {
    return afterSemicolon > 0
        ? tokens.subList(afterSemicolon, tokens.size())
        : ProgramHeader.read(tokens).map(ProgramHeader::body).orElse(List.of());
  }

  /**
   * Follows the two flags that decide where a string ends, as far as the text shows them. A value
   * that comes from a variable is taken to restore the first mode, as in a dump.
   */
  private void followSqlMode(SqlStatement set) {
    for (List<Token> assignment : Lexer.split(set.tokens(), ",")) {
      TokenCursor cursor = new TokenCursor(assignment);
      List<Token> target = cursor.until("=", ":");
      if (target.isEmpty() || !target.get(target.size() - 1).is("sql_mode")) {
        continue;
      }
      List<Token> value = cursor.rest();
      Set<String> flags = new HashSet<>();
      value.stream()
          .filter(token -> token.kind() != Token.Kind.SYMBOL)
          .forEach(
              token -> flags.addAll(List.of(token.name().toUpperCase(Locale.ROOT).split(",", -1))));
      SqlMode named = new SqlMode(flags).with(flags.contains("ANSI") ? "ANSI_QUOTES" : "");
      String[] namedFlags = named.flags().toArray(String[]::new);
      if (flags.contains("REPLACE")) {
        mode = mode.without(namedFlags);
      } else if (flags.contains("SQL_MODE")) {
        mode = mode.with(namedFlags);
      } else {
        mode = value.stream().anyMatch(token -> token.is("@", "DEFAULT")) ? initialMode : named;
      }
    }
  }
}
