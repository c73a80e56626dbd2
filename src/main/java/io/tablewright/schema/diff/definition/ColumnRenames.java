package io.tablewright.schema.diff.definition;

import java.util.Map;

/**
 * The column renames that have not been applied yet.
 *
 * @param columns by a table's new name, a map from each old column name in lower case to the new
 *     name
 */
public record ColumnRenames(Map<String, Map<String, String>> columns) {
  public static final ColumnRenames NONE = new ColumnRenames(Map.of());

  public Map<String, String> columnsOf(String table) {
    return columns.getOrDefault(table, Map.of());
  }

  /** The column's new name, or the old name if it is not renamed. */
  public String column(String table, String oldName) {
    return columnsOf(table).getOrDefault(TokenText.lower(oldName), oldName);
  }
}
