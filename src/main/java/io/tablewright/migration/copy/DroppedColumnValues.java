package io.tablewright.migration.copy;

import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.rows.KeyColumns;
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
 * Preserves the values of dropped columns during a revert's syncs. Those values exist only in the
 * retained table, and a sync deletes rows there before it writes them again. So the sync first
 * saves the values in a temporary table, in the same transaction, and joins them back in.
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

  /**
   * Saves the values of rows that are about to be deleted from {@code target}, the retained table.
   */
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

  /** The expression for each restored column, in a row whose values were saved. */
  Map<String, String> savedValues() {
    Map<String, String> values = new LinkedHashMap<>();
    columns.forEach(column -> values.put(column.sql(), savedColumn(column)));
    return values;
  }

  /**
   * The expressions for a row that was inserted after the migration, and so has no saved values.
   * NULL makes the INSERT fail where a NOT NULL column has no default.
   */
  Map<String, String> valuesForNewRows() {
    Map<String, String> values = new LinkedHashMap<>();
    columns.stream()
        .filter(column -> column.valueSource() == Column.ValueSource.NONE)
        .forEach(column -> values.put(column.sql(), "NULL"));
    return values;
  }

  /** A JOIN clause from the source's rows to their saved values. */
  String join() {
    return " STRAIGHT_JOIN " + name.sql() + " ON " + joinCondition();
  }

  /** The condition for source rows that have no saved values. */
  String isNewRow() {
    return "NOT EXISTS (SELECT 1 FROM " + name.sql() + " WHERE " + joinCondition() + ")";
  }

  private String joinCondition() {
    return key.joinParts(" AND ", (part, column) -> column + " = " + part.column().sql());
  }
}
