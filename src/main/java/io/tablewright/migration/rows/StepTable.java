package io.tablewright.migration.rows;

import static java.util.stream.Collectors.joining;

import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.SqlSettings;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.expression.RowStatement;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A temporary table on which one step's data statements run as they were written. MySQL itself thus
 * converts each value, and evaluates a SET clause from left to right.
 *
 * @param mapping from the columns of the rows that it is filled with to its own
 * @param key holds each row's key in the live table, which a statement or a conversion may change
 * @param settings those of the statements
 */
record StepTable(
    TableName name,
    ColumnMapping mapping,
    KeyColumns key,
    List<RowStatement> statements,
    SqlSettings settings) {
  /** Replaces the table's rows with these, and runs the statements on them. */
  SourceRows fill(Session session, SourceRows rows) {
    Table table = mapping.target();
    List<String> elements = new ArrayList<>(key.elements(true));
    table.columns().forEach(column -> elements.add(column.definitionWithoutAutoIncrement()));
    selfUpdating()
        .forEach(column -> elements.add(saved(column) + " " + column.type().sql() + " NULL"));
    session.recreateTemporary(
        name, "(%s) %s".formatted(String.join(", ", elements), table.create().defaultCharset()));
    Map<String, String> expressions = key.from(rows.key());
    mapping
        .expressions()
        .forEach((column, expression) -> expressions.put(column.sql(), expression));
    new SqlSettings(settings.timeZone(), mapping.sqlMode())
        .execute(session, rows.insertInto(name, expressions));
    statements.forEach(statement -> run(session, statement));
    return SourceRows.of(name, key);
  }

  /**
   * The statements' moment may be long past, and ON UPDATE must not take a row that was written
   * since back to it. So such values are saved, and put back afterwards.
   */
  private void run(Session session, RowStatement statement) {
    List<Column> moved =
        selfUpdating()
            .filter(column -> !statement.deletes() && !statement.assigns(column))
            .toList();
    for (Column column : moved) {
      update(
          session,
          column,
          "%1$s = IF(%2$s > NOW(6), %2$s, NULL)".formatted(saved(column), column.sql()),
          "%s > NOW(6) OR %s IS NOT NULL".formatted(column.sql(), saved(column)),
          false);
    }
    settings.execute(session, statement.sql(name));
    for (Column column : moved) {
      update(
          session,
          column,
          column.sql() + " = " + saved(column),
          saved(column) + " IS NOT NULL",
          true);
    }
  }

  /** Assigning a column to itself keeps ON UPDATE from changing it. */
  private void update(
      Session session, Column column, String assignment, String condition, boolean assignsColumn) {
    String unchanged =
        selfUpdating()
            .filter(other -> !assignsColumn || !other.equals(column))
            .map(other -> ", %1$s = %1$s".formatted(other.sql()))
            .collect(joining());
    // A TIMESTAMP is compared exactly only in UTC, and a DATETIME holds the statements' local time.
    new SqlSettings(
            column.family() == TypeFamily.TIMESTAMP ? Session.UTC : settings.timeZone(),
            SqlMode.PLAIN.withoutDateChecks())
        .execute(
            session,
            "UPDATE %s SET %s%s WHERE %s".formatted(name.sql(), assignment, unchanged, condition));
  }

  private Stream<Column> selfUpdating() {
    return mapping.target().columns().stream().filter(Column::updatesItself);
  }

  private static String saved(Column column) {
    return "_tw_saved_" + column.position();
  }
}
