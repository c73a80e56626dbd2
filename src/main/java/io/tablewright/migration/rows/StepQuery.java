package io.tablewright.migration.rows;

import io.tablewright.migration.columns.ColumnConversion;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.expression.RowExpression;
import io.tablewright.schema.expression.RowStatement;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Has the effect of a {@link StepTable} without writing one, for the most common statements: any
 * number of DELETEs, and then an UPDATE of every row. The DELETEs become a filter, and the UPDATE's
 * expressions are stored straight into the shadow table. That is exact only under the conditions of
 * {@link #of}, and about twice as fast.
 */
record StepQuery(StepTable step) {
  /**
   * Words before a parenthesis whose result does not depend on the SQL mode's rules for dates. The
   * copy turns those rules off, so that it can carry zero dates.
   */
  private static final Set<String> SAFE_CALLS =
      Set.of(
          ("ABS AND BETWEEN BIN_TO_UUID CEIL CHAR_LENGTH COALESCE CONCAT CONCAT_WS CRC32 FLOOR HEX"
               + " IF IFNULL IN LEFT LENGTH LOWER LPAD LTRIM MD5 MOD NOT NULLIF OR REPLACE REVERSE"
               + " RIGHT ROUND RPAD RTRIM SHA1 SHA2 SUBSTR SUBSTRING SUBSTRING_INDEX TRIM UNHEX"
               + " UPPER UUID_TO_BIN")
              .split(" "));

  /** {@code last} leads from the step's columns to the shadow table's. */
  static Optional<StepQuery> of(StepTable step, ColumnMapping last) {
    List<RowStatement> statements = step.statements();
    RowStatement end = statements.get(statements.size() - 1);
    SqlMode mode = step.settings().mode();
    ColumnMapping first = step.mapping();
    List<Token> tokens =
        statements.stream().flatMap(statement -> statement.tokens(mode).stream()).toList();
    boolean exact =
        mode.isStrict()
            && !mode.has("PAD_CHAR_TO_FULL_LENGTH")
            && statements.subList(0, statements.size() - 1).stream().allMatch(RowStatement::deletes)
            && first.target().columns().stream().noneMatch(Column::isGenerated)
            && first.conversions().stream().allMatch(StepQuery::changesNothing)
            && first.added().stream()
                .allMatch(
                    column ->
                        end.assigns(column)
                            && !RowExpression.names(tokens, column)
                            && column.family() != TypeFamily.GEOMETRY)
            && ignoresDateRules(tokens, first.target())
            && (end.deletes() || isPlainAssignment(end, last, mode));
    return exact ? Optional.of(new StepQuery(step)) : Optional.empty();
  }

  private static boolean changesNothing(ColumnConversion conversion) {
    return !conversion.narrows()
        && conversion.from().type().canonical().equals(conversion.to().type().canonical());
  }

  private static boolean ignoresDateRules(List<Token> tokens, Table table) {
    for (int i = 1; i < tokens.size(); i++) {
      Token before = tokens.get(i - 1);
      if (tokens.get(i).is("(")
          && before.isName()
          && !SAFE_CALLS.contains(before.text().toUpperCase(Locale.ROOT))) {
        return false;
      }
    }
    // Only in a WHERE clause of its own does IS NULL match the zero date of a NOT NULL column.
    return tokens.stream().noneMatch(token -> token.is("NULL"))
        || table.columns().stream()
            .noneMatch(
                column ->
                    column.family().hasDate()
                        && !column.nullable()
                        && RowExpression.names(tokens, column));
  }

  /**
   * Whether each value is independent of the others, and is stored in the same type in both tables.
   */
  private static boolean isPlainAssignment(RowStatement update, ColumnMapping last, SqlMode mode) {
    if (!update.condition().isEmpty()
        || last.source().columns().stream().anyMatch(Column::updatesItself)) {
      return false;
    }
    List<Column> assigned = new ArrayList<>();
    for (RowStatement.Assignment assignment : update.assignments()) {
      Column column = last.source().column(assignment.column()).orElseThrow();
      List<Token> tokens = Lexer.tokenize(assignment.value(), mode, Integer.MAX_VALUE);
      boolean storedAlike =
          last.targetColumn(column)
              .filter(
                  target ->
                      !target.isGenerated()
                          && !target.isAutoIncrement()
                          && (column.nullable() || !target.nullable()))
              .filter(target -> target.type().canonical().equals(column.type().canonical()))
              .isPresent();
      if (!storedAlike
          || column.family().isTemporal()
          || assigned.contains(column)
          || assigned.stream().anyMatch(earlier -> RowExpression.names(tokens, earlier))) {
        return false;
      }
      assigned.add(column);
    }
    return true;
  }

  /**
   * The rows after the statements, as derived tables that MySQL merges into the statement that
   * reads them.
   */
  SourceRows over(SourceRows live) {
    List<String> before = new ArrayList<>();
    step.key().from(live.key()).forEach((name, value) -> before.add(value + " AS " + name));
    step.mapping()
        .conversions()
        .forEach(
            conversion -> before.add(conversion.from().sql() + " AS " + conversion.to().sql()));
    List<String> filters = new ArrayList<>(List.of("TRUE"));
    Map<Column, String> values = new HashMap<>();
    Table table = step.mapping().target();
    for (RowStatement statement : step.statements()) {
      if (statement.deletes()) {
        filters.add(
            statement.condition().isEmpty() ? "FALSE" : statement.condition() + " IS NOT TRUE");
      }
      statement
          .assignments()
          .forEach(
              assignment ->
                  values.put(table.column(assignment.column()).orElseThrow(), assignment.value()));
    }
    return new SourceRows(
        "(SELECT %s, %s FROM (SELECT %s%s) _tw_before WHERE %s) _tw_after"
            .formatted(
                step.key().names(),
                Sql.list(
                    table.columns(),
                    column -> values.getOrDefault(column, column.sql()) + " AS " + column.sql()),
                String.join(", ", before),
                live.clauses(),
                String.join(" AND ", filters)),
        "TRUE",
        step.key().nameList());
  }
}
