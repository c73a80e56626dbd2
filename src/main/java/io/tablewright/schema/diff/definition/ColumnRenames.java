package io.tablewright.schema.diff.definition;

import java.util.Map;

/**
 * The renames of columns that are still to be carried out.
 *
 * @param columns for each table's new name, its columns' new names by their old ones in lower case
 */
public record ColumnRenames(Map<String, Map<String, String>> columns) {
  public static final ColumnRenames NONE = new ColumnRenames(Map.of());

  public Map<String, String> columnsOf(String table) {
    return columns.getOrDefault(table, Map.of());
  }

  public String column(String table, String oldName) {
    return columnsOf(table).getOrDefault(TokenText.lower(oldName), oldName);
  }
}
