package io.tablewright.move.copy;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.move.rows.RowRules;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.rows.ComparedValue;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;

/** How one table's rows leave a server as bytes, how they are stored again, and what is hashed. */
public final class RowEncoding {
  private final Table table;
  private final List<ColumnEncoding> encodings;
  private final List<Column> columns;
  private final Map<Integer, JsonColumn> jsonColumns = new TreeMap<>();
  private final List<ComparedValue> comparedValues;

  /** {@code lossyJson} lets a binary value inside a JSON document arrive as a string. */
  public RowEncoding(Table table, RowRules rules, boolean lossyJson) {
    this.table = table;
    encodings =
        table.columns().stream()
            .filter(column -> !column.isGenerated())
            .map(rules::transferred)
            .map(ColumnEncoding::new)
            .toList();
    columns = encodings.stream().map(ColumnEncoding::column).toList();
    for (int i = 0; i < encodings.size(); i++) {
      if (encodings.get(i).column().family() == TypeFamily.JSON) {
        jsonColumns.put(i, new JsonColumn(encodings.get(i).column(), lossyJson));
      }
    }
    // The target computes a stored generated column itself, so that column is compared although
    // it is not copied. The source has no such value for a masked row.
    comparedValues =
        table.columns().stream()
            .filter(column -> column.valueSource() != Column.ValueSource.VIRTUAL)
            .filter(column -> !(column.isGenerated() && rules.changes(column)))
            .map(rules::transferred)
            .map(
                column ->
                    column.family() == TypeFamily.JSON
                        ? new JsonColumn(column, lossyJson).comparedValue()
                        : ComparedValue.of(column))
            .toList();
  }

  public Table table() {
    return table;
  }

  /** The columns that are copied, in the order of a row's values. */
  public List<Column> columns() {
    return columns;
  }

  List<ColumnEncoding> encodings() {
    return encodings;
  }

  /** The JSON columns, by their index in {@link #columns}. */
  Map<Integer, JsonColumn> jsonColumns() {
    return jsonColumns;
  }

  public List<ComparedValue> comparedValues() {
    return comparedValues;
  }

  /** The end of a LOAD DATA statement for rows that begin with the {@code skipped} fields. */
  public String loadClauses(List<String> skipped) {
    List<String> fields = new ArrayList<>(skipped);
    List<String> assignments = new ArrayList<>();
    for (ColumnEncoding encoding : encodings) {
      String variable = "@tw_" + fields.size();
      fields.add(encoding.isStoredAsRead() ? encoding.column().sql() : variable);
      if (!encoding.isStoredAsRead()) {
        assignments.add(encoding.column().sql() + " = " + encoding.storeExpression(variable));
      }
    }
    return "CHARACTER SET binary (%s)%s"
        .formatted(
            String.join(", ", fields),
            assignments.isEmpty() ? "" : " SET " + String.join(", ", assignments));
  }

  /**
   * Returns, by column index, an SQL expression for each JSON document that its text would not give
   * back exactly.
   *
   * @param types the JSON_TYPE of each ambiguous value, by column index and path
   * @param row names the row in an error
   */
  public Map<Integer, String> rebuildDocuments(
      byte[][] values,
      Map<Integer, Map<String, String>> types,
      long maxPacket,
      Supplier<String> row) {
    if (jsonColumns.isEmpty()) {
      return Map.of();
    }
    Map<Integer, String> expressions = new HashMap<>();
    jsonColumns.forEach(
        (index, column) -> {
          byte[] text = values[index];
          if (text != null && (types.containsKey(index) || JsonColumn.hasImpreciseDouble(text))) {
            expressions.put(
                index, column.rebuild(text, types.getOrDefault(index, Map.of()), row.get()));
          }
        });
    if (expressions.values().stream().mapToLong(String::length).sum() > maxPacket / 2) {
      throw Problem.needsAction(
              Reason.InvalidValue,
              "The JSON in %s is too large to be copied with its exact types.".formatted(row.get()))
          .withRemedy("Raise the target's max_allowed_packet.");
    }
    return expressions;
  }
}
