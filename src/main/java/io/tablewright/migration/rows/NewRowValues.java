package io.tablewright.migration.rows;

import io.tablewright.migration.columns.ColumnDefaults;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.DataSteps;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.rows.ComparedValue;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * What a row that was inserted after a migration gets in the dropped columns, when {@link
 * RestoredRows} reverts it. Verification compares those columns, so each value must be a constant.
 */
final class NewRowValues {
  private final ColumnMapping back;
  private final Map<String, String> values = new LinkedHashMap<>();
  private final List<Column> withoutValue = new ArrayList<>();

  NewRowValues(Session session, ColumnMapping back, DataSteps data) {
    this.back = back;
    for (Column column : back.added()) {
      if (column.valueSource() == Column.ValueSource.CONSTANT) {
        values.put(column.sql(), ColumnDefaults.constant(column, session));
      } else if (column.defaultsToNow()) {
        String now = "FROM_UNIXTIME(%s)".formatted(data.moment());
        values.put(
            column.sql(),
            column.family() == TypeFamily.TIMESTAMP
                ? now
                : "CONVERT_TZ(%s, @@time_zone, %s)".formatted(now, Sql.text(data.timeZone())));
      } else if (column.valueSource() != Column.ValueSource.NONE || !column.nullable()) {
        withoutValue.add(column);
      }
    }
  }

  /** The expression for each quoted column that has a default. */
  Map<String, String> values() {
    return values;
  }

  /** A rule for each column that has no constant default, which every new row breaks. */
  List<ComparedValue> rules(String isNewRow) {
    return withoutValue.stream()
        .map(
            column ->
                back.rule(
                    column,
                    isNewRow,
                    "is missing, because the row is new and the dropped column has no constant"
                        + " default"))
        .toList();
  }
}
