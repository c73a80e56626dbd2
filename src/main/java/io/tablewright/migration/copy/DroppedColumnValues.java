package io.tablewright.migration.copy;

import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.KeyPart;
import io.tablewright.schema.model.Column;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Carries the values of dropped columns through a revert's syncs. They exist only in the retained
 * table, so they are set aside before its rows are deleted, in the same transaction.
 */
final class DroppedColumnValues {

  private final TableName name;
  private final KeyColumns key;
  private final List<Column> columns;

  DroppedColumnValues(ColumnMapping mapping) {

    name = mapping.source().name().sibling("_tw_kept");
    key = new KeyColumns(mapping.source().requireKey(), "_tw_kept_key_");
    columns = mapping.restored();
  }

  boolean isEmpty() {
    return columns.isEmpty();
  }

  /** {@code target} is how the retained rows are found. */
  void save(Session session, TransferSide target, RowSelection rows) {
    if (!isEmpty()) {
      session.recreateTemporary(
          name,
          "(%s, %s, PRIMARY KEY (%s))"
              .formatted(
                  key.definitions(),
                  Sql.list(
                      columns, column -> savedColumn(column) + " " + column.type().sql() + " NULL"),
                  key.indexParts()));
      session.execute(
          "INSERT INTO "
              + name.sql()
              + " "
              + target.select(
                  Sql.list(target.key().parts(), KeyPart::sql)
                      + ", "
                      + Sql.list(columns, Column::sql),
                  rows));
    }
  }

  private static String savedColumn(Column column) {
    return "_tw_kept_" + column.position();
  }

  /** What to select for each restored column of a row that has been set aside. */
  Map<String, String> savedValues() {
    Map<String, String> values = new LinkedHashMap<>();
    columns.forEach(column -> values.put(column.sql(), savedColumn(column)));
    return values;
  }

  /** The same for a newer row. NULL makes it fail where a column has no default. */
  Map<String, String> valuesForNewRows() {
    Map<String, String> values = new LinkedHashMap<>();
    columns.stream()
        .filter(column -> column.filling() == Column.Filling.NONE)
        .forEach(column -> values.put(column.sql(), "NULL"));
    return values;
  }

  /** Joins the source's rows to those that have been set aside. */
  String join() {
    return " STRAIGHT_JOIN " + name.sql() + " ON " + joinCondition();
  }

  /** The condition for the others. */
  String isNewRow() {
    return "NOT EXISTS (SELECT 1 FROM " + name.sql() + " WHERE " + joinCondition() + ")";
  }

  private String joinCondition() {
    return key.joinParts(" AND ", (part, column) -> column + " = " + part.column().sql());
  }
}
