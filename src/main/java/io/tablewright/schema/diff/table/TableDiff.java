package io.tablewright.schema.diff.table;

import io.tablewright.schema.diff.definition.ColumnRenames;
import io.tablewright.schema.diff.definition.TableDefinition;
import io.tablewright.schema.diff.definition.TokenText;
import io.tablewright.schema.model.Table;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Finds the statements between two definitions of one table, without a declared schema. A revert
 * uses them to undo a change in place.
 */
public final class TableDiff {
  private TableDiff() {}

  /**
   * The ALTER TABLE statements that turn {@code from} into {@code to}. They use the unqualified
   * name of {@code from}.
   *
   * @param renamedColumns maps a column's name in {@code from} to its name in {@code to}
   * @param version the version of the server that will run the statements
   */
  public static List<String> statements(
      Table from, Table to, Map<String, String> renamedColumns, int version) {
    String name = from.name().table();
    Map<String, String> columns = new HashMap<>();
    renamedColumns.forEach((before, after) -> columns.put(TokenText.lower(before), after));
    ColumnRenames renames = new ColumnRenames(Map.of(name, columns));
    TableDefinition target =
        TableDefinition.of(to.name().table(), to.create())
            .afterRenames(Map.of(to.name().table(), name));
    TableChange change =
        new TableChange(
            TableDefinition.of(name, from.create()), target, renames, Set.of(), version);
    return new TableStatementOrder(List.of(change), List.of(), List.of()).statements();
  }
}
