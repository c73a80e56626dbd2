package io.tablewright.schema.expression;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.schema.model.Column;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * An UPDATE or a DELETE whose effect on a row depends on that row alone. Journals store it.
 *
 * @param assignments in the order in which MySQL evaluates them. A DELETE has none
 * @param condition empty if the statement concerns every row
 */
public record RowStatement(
    @JsonProperty("assignments") List<Assignment> assignments,
    @JsonProperty("condition") String condition) {

  /** One item of a SET clause. */
  public record Assignment(
      @JsonProperty("column") String column, @JsonProperty("value") String value) {}

  /** Takes apart a statement of the kind {@code DATA}. Its expressions are not checked yet. */
  public static RowStatement of(DdlStatement statement) {
    TokenCursor cursor = new TokenCursor(statement.text().tokens());
    cursor.until("SET", "WHERE");
    List<Assignment> assignments = new ArrayList<>();
    if (cursor.accept("SET")) {
      for (List<Token> item : Lexer.split(cursor.until("WHERE"), ",")) {
        TokenCursor parts = new TokenCursor(item);
        String column = parts.next().name();
        parts.accept(":");
        parts.accept("=");
        assignments.add(new Assignment(column, RowExpression.withoutComments(parts.rest())));
      }
    }
    cursor.accept("WHERE");
    return new RowStatement(assignments, RowExpression.withoutComments(cursor.rest()));
  }

  public boolean deletes() {
    return assignments.isEmpty();
  }

  public boolean assigns(Column column) {
    return assignments.stream()
        .anyMatch(assignment -> assignment.column().equalsIgnoreCase(column.name()));
  }

  /** The tokens of all expressions. */
  public List<Token> tokens(SqlMode mode) {
    return Stream.concat(assignments.stream().map(Assignment::value), Stream.of(condition))
        .flatMap(text -> Lexer.tokenize(text, mode, Integer.MAX_VALUE).stream())
        .toList();
  }

  private RowStatement withExpressions(UnaryOperator<String> change) {
    return new RowStatement(
        assignments.stream()
            .map(
                assignment -> new Assignment(assignment.column(), change.apply(assignment.value())))
            .toList(),
        condition.isEmpty() ? "" : change.apply(condition));
  }

  /**
   * This statement at a fixed time, with checked expressions in parentheses. Throws a {@link
   * Problem} if one is not a deterministic expression over its row. The session must be in {@code
   * mode}.
   */
  public RowStatement checked(
      RowExpression check, FixedTime time, SqlMode mode, int serverVersion) {
    return withExpressions(text -> check.check(time.replaceIn(text, mode), mode, serverVersion));
  }

  /** The text of a {@link #checked} statement for this table. */
  public String sql(TableName table) {
    String where = condition.isEmpty() ? "" : " WHERE " + condition;
    return deletes()
        ? "DELETE FROM " + table.sql() + where
        : "UPDATE %s SET %s%s"
            .formatted(
                table.sql(),
                Sql.list(
                    assignments,
                    assignment -> Sql.name(assignment.column()) + " = " + assignment.value()),
                where);
  }
}
