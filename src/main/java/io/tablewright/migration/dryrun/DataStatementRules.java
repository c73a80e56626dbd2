package io.tablewright.migration.dryrun;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.DataSteps;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.expression.FixedTime;
import io.tablewright.schema.expression.RowExpression;
import io.tablewright.schema.expression.RowStatement;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Says when the copy of a table cannot give what its plain data statements would. The copy runs
 * them on temporary tables, which have the columns but no triggers, keys or constraints.
 *
 * @param foreignKeys those from and to the table, after the statements so far
 */
record DataStatementRules(PlannedTableChange change, List<ForeignKey> foreignKeys) {
  /** The cause is a sentence that a plan shows. */
  static Problem refusal(String cause) {
    return Problem.failure(Reason.UnsupportedStatement, cause).nothingChanged();
  }

  private void require(boolean holds, String causeWithTable) {
    if (!holds) {
      throw refusal(causeWithTable.formatted(change.from().table()));
    }
  }

  static boolean changes(RowStatement statement, Column column) {
    return statement.assigns(column) || (!statement.deletes() && column.updatesItself());
  }

  /** Checks the ALTER TABLE statements that come before a data statement. */
  void requireRepeatable(ColumnMapping conversion) {
    require(
        conversion.added().stream()
            .noneMatch(
                column ->
                    column.isAutoIncrement()
                        || (column.valueSource() == Column.ValueSource.EXPRESSION
                            && !column.defaultsToNow())),
        "A new column of %s may get another value each time that its row is copied.");
    boolean addsUniqueKey =
        conversion.target().indexes().stream()
            .filter(Index::unique)
            .anyMatch(
                key ->
                    conversion.source().indexes().stream()
                        .noneMatch(old -> isSameKey(conversion, old, key)));
    require(
        !addsUniqueKey
            && conversion.rules().isEmpty()
            && conversion.source().partitions().equals(conversion.target().partitions())
            && change.statements.stream()
                .noneMatch(
                    statement ->
                        statement.mayAddConstraints()
                            || (statement.kind() == DdlStatement.Kind.ALTER_TABLE
                                && statement.text().tokens().stream()
                                    .anyMatch(token -> token.is("PARTITION")))),
        "An earlier statement sets a rule that the rows of %s must meet before they are changed.");
  }

  private static boolean isSameKey(ColumnMapping conversion, Index old, Index key) {
    return old.unique()
        && old.plain()
        && key.plain()
        && old.parts().stream()
            .map(
                part ->
                    part.sql(conversion.targetColumn(part.column()).map(Column::sql).orElse("")))
            .toList()
            .equals(key.parts().stream().map(part -> part.sql(part.column().sql())).toList());
  }

  /**
   * Checks one statement. {@code changedEarlier} is true for a column whose values are no longer
   * the live table's.
   */
  void requireRepeatable(RowStatement statement, Table table, Predicate<Column> changedEarlier) {
    String event = statement.deletes() ? "DELETE" : "UPDATE";
    require(
        change.triggers.stream().noneMatch(trigger -> trigger.firing().endsWith(event)),
        "It would fire a trigger of %s.");
    require(
        !statement.deletes()
            || foreignKeys.stream().noneMatch(key -> key.parent().equals(change.to())),
        "A foreign key refers to the rows of %s.");
    List<Column> changed =
        table.columns().stream()
            .filter(column -> changes(statement, column) || changedEarlier.test(column))
            .toList();
    require(
        changed.isEmpty()
            || table.columns().stream()
                .filter(column -> column.isGenerated() || changed.contains(column))
                .noneMatch(column -> isConstrained(column, table)),
        "A column of %s that changes is in a unique key, a foreign key or a check.");
  }

  /**
   * The statement's current time is that of the copy's start, and it also meets the rows that are
   * written later. It must not take those for rows from the future.
   */
  void requireHarmlessAtAnEarlierTime(RowStatement statement, Table table, SqlMode mode) {
    Function<String, List<Token>> tokens = text -> Lexer.tokenize(text, mode, Integer.MAX_VALUE);
    require(
        FixedTime.onlyMatchesMoreLater(tokens.apply(statement.condition()))
            && statement.assignments().stream()
                .map(assignment -> tokens.apply(assignment.value()))
                .filter(FixedTime::isUsedIn)
                .allMatch(
                    value ->
                        fillsNullOnly(value)
                            || table.columns().stream()
                                .noneMatch(column -> RowExpression.names(value, column))),
        "It relates the values of %s to the current time in another way than column < NOW().");
  }

  /** Whether the value is {@code IFNULL(column, NOW())} or the like, and has nothing else. */
  private static boolean fillsNullOnly(List<Token> value) {
    return value.size() <= 9 && value.get(0).is("IFNULL", "COALESCE") && value.get(3).is(",");
  }

  private boolean isConstrained(Column column, Table table) {
    Stream<String> inForeignKeys =
        foreignKeys.stream()
            .flatMap(
                key ->
                    Stream.concat(
                        key.child().equals(change.to()) ? key.columns().stream() : Stream.empty(),
                        key.parent().equals(change.to())
                            ? key.parentColumns().stream()
                            : Stream.empty()));
    return column.isAutoIncrement()
        || inForeignKeys.anyMatch(column.name()::equalsIgnoreCase)
        || table.indexes().stream()
            .anyMatch(index -> index.unique() && index.columns().contains(column))
        || table.create().checks().values().stream()
            .anyMatch(check -> RowExpression.names(check, column));
  }

  /**
   * Checks the whole change: the stream must find each row, and so must a revert.
   *
   * @param read the live table's columns that the statements read
   */
  void requireRevertible(ColumnMapping mapping, DataSteps data, Set<String> read) {
    Table live = mapping.source();
    require(live.hasKey() && mapping.target().hasKey(), "%s has no key.");
    require(change.lineageTracker().discardsNoPartition(), "A partition of %s is discarded too.");
    if (!data.deletes()) {
      return;
    }
    require(
        mapping
            .identicalTargetColumns(live.requireKey().columns())
            .equals(Optional.of(mapping.target().requireKey().columns())),
        "The key of %s changes too, so a revert could not place the deleted rows.");
    require(
        foreignKeys.stream().noneMatch(key -> key.parent().equals(change.to())),
        "A new foreign key refers to the rows of %s.");
    // SET NULL can make a deleted row survive, and then neither table has a value that leads to it.
    require(
        live.foreignKeys().stream()
            .filter(key -> key.onDelete().equals("SET NULL") || key.onUpdate().equals("SET NULL"))
            .flatMap(key -> live.columns(key.columns()).stream())
            .noneMatch(column -> read.contains(column.name())),
        "It depends on a column of %s that a foreign key sets to NULL.");
  }
}
