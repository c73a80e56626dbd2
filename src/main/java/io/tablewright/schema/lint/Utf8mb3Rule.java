package io.tablewright.schema.lint;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.model.Column;
import java.util.List;
import java.util.regex.Pattern;

/** Warns of utf8mb3, the three-byte UTF-8, which is deprecated and cannot hold every character. */
final class Utf8mb3Rule {
  private static final Pattern DEFAULT = Pattern.compile("CHARSET=utf8(mb3)?\\b");

  private Utf8mb3Rule() {}

  static List<LintFinding> check(LintedTable linted) {
    List<Column> columns =
        linted.after().columns().stream()
            .filter(column -> column.type().charset().matches("utf8(mb3)?"))
            .toList();
    if (columns.isEmpty() && !DEFAULT.matcher(linted.after().create().defaultCharset()).find()) {
      return List.of();
    }
    String where =
        columns.isEmpty()
            ? "as its default"
            : (columns.size() == 1 ? "for column " : "for columns ")
                + Sql.list(columns, Column::name);
    return List.of(
        new LintFinding(
            "Utf8mb3",
            "Table %s uses utf8mb3 %s, which is deprecated and cannot hold emoji. Use utf8mb4."
                .formatted(linted.name(), where)));
  }
}
