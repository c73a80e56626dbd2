package io.tablewright.migration.copy;

import io.tablewright.migration.columns.ColumnConversion;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.ConversionExpressions;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ColumnType;
import io.tablewright.transfer.rows.ComparedValue;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * A temporary table with the target's columns and the source's key. Filling it gives MySQL's own
 * conversion of some rows as of one moment, without locking the source. Verification compares
 * converted values through it, and {@link MappedShadow} learns each row's new key from it.
 */
final class StagingTable {
  private final InsertSelect insertSelect;
  private final TableName name;
  private final KeyColumns key;
  private final String definition;
  private final boolean allColumns;
  private final List<String> roundTripAssignments = new ArrayList<>();
  private final List<ComparedValue> roundTripRules = new ArrayList<>();
  private final Map<String, String> expressions = new LinkedHashMap<>();

  /** {@code allColumns} includes the generated and the added columns, which a new key may need. */
  StagingTable(ColumnMapping mapping, InsertSelect insertSelect, boolean allColumns) {
    this.insertSelect = insertSelect;
    this.allColumns = allColumns;
    name = mapping.source().name().sibling("_tw_stage");
    key = KeyColumns.source(mapping.source().requireKey());
    List<Column> columns =
        allColumns
            ? mapping.target().columns()
            : mapping.conversions().stream().map(ColumnConversion::to).toList();
    List<String> elements = new ArrayList<>();
    for (Column column : columns) {
      elements.add(
          allColumns
              ? column.definitionWithoutAutoIncrement()
              : column.sql()
                  + " "
                  + column.type().sql()
                  + (column.nullable() ? " NULL" : " NOT NULL"));
    }
    if (!allColumns && mapping.direction() != ColumnMapping.Direction.FORWARD) {
      mapping.conversions().stream()
          .filter(conversion -> conversion.kind() == ColumnConversion.Kind.CONVERTED)
          .forEach(conversion -> addRoundTrip(mapping, conversion, elements));
    }
    elements.add(key.definitions());
    definition =
        "(%s, PRIMARY KEY (%s)) %s"
            .formatted(
                String.join(", ", elements),
                key.indexParts(),
                mapping.target().create().defaultCharset());
    mapping
        .expressions()
        .forEach(
            (column, expression) -> {
              if (columns.contains(column)) {
                expressions.put(column.sql(), expression);
              }
            });
    List<Column> keyColumns = key.index().columns();
    IntStream.range(0, keyColumns.size())
        .forEach(i -> expressions.put(key.name(i), keyColumns.get(i).sql()));
  }

  /**
   * Adds a revert's rule that a value must be unchanged after conversion to the old type and back.
   * Otherwise the revert would round or truncate it.
   */
  private void addRoundTrip(
      ColumnMapping mapping, ColumnConversion conversion, List<String> elements) {
    ColumnType type = conversion.from().type();
    String original = "_tw_given_" + roundTripAssignments.size();
    String convertedBack = "_tw_returned_" + roundTripAssignments.size();
    elements.add("%1$s %3$s NULL, %2$s %3$s NULL".formatted(original, convertedBack, type.sql()));
    expressions.put(original, conversion.from().sql());
    roundTripAssignments.add(
        convertedBack
            + " = "
            + ConversionExpressions.expression(
                conversion.to().sql(), conversion.to().type(), type));
    roundTripRules.add(
        mapping.rule(
            conversion.to(),
            "CONCAT_WS(_binary ',', %s) <> CONCAT_WS(_binary ',', %s)"
                .formatted(
                    ComparedValue.of("", original, type, true, type.isLong()).bytes(),
                    ComparedValue.of("", convertedBack, type, true, type.isLong()).bytes()),
            "would be rounded or cut"));
  }

  /** The rules that verification checks on every staged row. */
  List<ComparedValue> rules() {
    return roundTripRules;
  }

  TableName name() {
    return name;
  }

  KeyColumns key() {
    return key;
  }

  long fill(Session session, RowSelection rows) {
    session.recreateTemporary(name, definition);
    long count =
        allColumns
            ? insertSelect.insertWholeRows(session, name, expressions, rows, "")
            : insertSelect.insertInto(session, name, expressions, rows, "");
    if (!roundTripAssignments.isEmpty()) {
      insertSelect.executeConverting(
          session, "UPDATE " + name.sql() + " SET " + String.join(", ", roundTripAssignments));
    }
    return count;
  }

  TransferSide side(List<ComparedValue> values) {
    return new TransferSide(name.sql(), name.sql(), key.shape(), !key.index().hasPrefix(), values);
  }
}
