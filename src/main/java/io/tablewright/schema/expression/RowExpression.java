package io.tablewright.schema.expression;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.List;

/**
 * Checks that a user's text is one deterministic expression over a row of one table.
 *
 * <ol>
 *   <li>Its tokens must have balanced parentheses, and no comma or semicolon outside them. Only the
 *       tokens are kept, so nothing can follow the parentheses that are put around them.
 *   <li>MySQL must accept it for a generated column of a temporary table. That rules out
 *       subqueries, variables, stored functions, and functions such as NOW() and RAND().
 * </ol>
 *
 * @param field the place in the manifest or the script, for messages
 */
public record RowExpression(Session session, Table table, String field) {
  public static final int MAX_LENGTH = 8_000;

  /**
   * Returns the expression in parentheses, or throws a {@link Problem}. The session must be in
   * {@code mode}.
   */
  public String check(String text, SqlMode mode, int serverVersion) {
    if (text.length() > MAX_LENGTH) {
      throw Problem.failure(
              Reason.LimitExceeded, "%s has more than %d characters.".formatted(field, MAX_LENGTH))
          .nothingChanged()
          .withRemedy("Shorten it.");
    }
    List<Token> tokens;
    try {
      tokens = Lexer.tokenize(text, mode, serverVersion);
    } catch (Problem unreadable) {
      throw unreadable.withContext("In " + field + ":");
    }
    if (!isOneExpression(tokens)) {
      throw invalid("is not one expression");
    }
    String sql = "(" + withoutComments(tokens) + ")";
    requireGeneratedColumnAccepts(sql, tokens);
    return sql;
  }

  /** Two minus signs are kept apart, since with a space after them they would begin a comment. */
  static String withoutComments(List<Token> tokens) {
    StringBuilder sql = new StringBuilder();
    Token previous = null;
    for (Token token : tokens) {
      boolean apart =
          previous != null
              && (previous.end() < token.start() || (previous.is("-") && token.is("-")));
      sql.append(apart ? " " : "").append(token.text());
      previous = token;
    }
    return sql.toString();
  }

  private static boolean isOneExpression(List<Token> tokens) {
    int depth = 0;
    for (Token token : tokens) {
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      if (depth < 0 || token.is(";") || (depth == 0 && token.is(","))) {
        return false;
      }
    }
    return depth == 0 && !tokens.isEmpty();
  }

  private void requireGeneratedColumnAccepts(String sql, List<Token> tokens) {
    TableName scratch = table.name().sibling(TableName.OWN_PREFIX + "expression");
    // The primary key is for a server with sql_require_primary_key.
    List<String> columns = new ArrayList<>(List.of("_tw_key INT PRIMARY KEY"));
    table.columns().stream()
        .filter(column -> names(tokens, column))
        .forEach(column -> columns.add(column.sql() + " " + column.type().sql() + " NULL"));
    columns.add("_tw_value INT AS (" + sql + " IS NULL)");
    try {
      // PREPARE takes only one statement, whatever the lexer has made of the text.
      String create =
          "CREATE TEMPORARY TABLE %s (%s)".formatted(scratch.sql(), String.join(", ", columns));
      SqlError.showingText(
          () ->
              session.execute(
                  "SET @_tw_text = %s; PREPARE _tw_check FROM @_tw_text; EXECUTE _tw_check"
                      .formatted(Sql.text(create))));
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      throw invalid(
          "is refused by MySQL as the expression of a generated column: "
              + e.unredactedMessage().replaceFirst("\\.$", ""));
    }
    session.execute("DEALLOCATE PREPARE _tw_check; DROP TEMPORARY TABLE " + scratch.sql());
  }

  /** Whether the expression has the column's name anywhere. */
  public static boolean names(String sql, Column column) {
    return names(Lexer.tokenize(sql), column);
  }

  /** Whether any of the tokens is the column's name. */
  public static boolean names(List<Token> tokens, Column column) {
    return tokens.stream()
        .anyMatch(token -> token.isName() && token.name().equalsIgnoreCase(column.name()));
  }

  public Problem invalid(String fault) {
    return Problem.failure(Reason.InvalidSql, "%s %s.".formatted(field, fault))
        .nothingChanged()
        .withRemedy(
            "Write one deterministic expression over the columns of %s."
                .formatted(table.name().table()));
  }
}
