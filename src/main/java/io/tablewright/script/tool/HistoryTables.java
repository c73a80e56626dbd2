package io.tablewright.script.tool;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.folder.VersionFolder;
import io.tablewright.script.folder.VersionFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Tells a tool's history table from another table of the same name. */
final class HistoryTables {
  private HistoryTables() {}

  /**
   * Whether the table exists. Throws a {@link Problem} if it lacks one of the tool's columns, or
   * has another column that needs a value.
   */
  static boolean exists(
      Session session, TableName table, VersionFormat format, List<String> expected) {
    Map<String, Boolean> needsValue = new LinkedHashMap<>();
    session
        .query(
            "SELECT LOWER(COLUMN_NAME), IS_NULLABLE = 'NO' AND COLUMN_DEFAULT IS NULL AND EXTRA ="
                + " ''"
                + " FROM information_schema.COLUMNS WHERE %s ORDER BY ORDINAL_POSITION"
                    .formatted(table.informationSchemaCondition("TABLE_SCHEMA", "TABLE_NAME")),
            row -> Map.entry(row.text(0), row.flag(1)))
        .forEach(column -> needsValue.put(column.getKey(), column.getValue()));
    if (needsValue.isEmpty()) {
      return false;
    }
    // dbmate and golang-migrate use the same name, and only the column dirty tells their tables
    // apart.
    boolean foreignColumn =
        needsValue.entrySet().stream()
            .anyMatch(
                column ->
                    !expected.contains(column.getKey())
                        && (column.getValue() || column.getKey().equals("dirty")));
    if (foreignColumn || !needsValue.keySet().containsAll(expected)) {
      throw Problem.needsAction(
              Reason.HistoryConflict,
              "%s is not a history table of %s: it has the columns (%s), and not (%s)."
                  .formatted(
                      table,
                      format.toolName(),
                      String.join(", ", needsValue.keySet()),
                      String.join(", ", expected)))
          .withRemedy("Check the folder's format, or name another history table.");
    }
    return true;
  }

  /**
   * The canonical form of a stored version. Throws a {@link Problem} if the tool cannot have stored
   * it.
   */
  static String canonical(VersionFolder folder, TableName table, String stored) {
    try {
      return folder.canonical(stored);
    } catch (Problem noVersion) {
      throw Problem.needsAction(
              Reason.HistoryConflict,
              "%s has a row that cannot be read. %s".formatted(table, noVersion.cause()))
          .withRemedy("Correct or delete the row.");
    }
  }

  /** The versioned files up to and including the version. */
  static List<VersionFile> filesUpTo(VersionFolder folder, String version) {
    return folder.files().stream()
        .filter(
            file ->
                file.kind() == VersionFile.Kind.VERSIONED
                    && folder.compare(file.version(), version) <= 0)
        .toList();
  }
}
