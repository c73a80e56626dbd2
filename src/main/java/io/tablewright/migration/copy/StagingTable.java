package io.tablewright.migration.copy;

import io.tablewright.migration.columns.ColumnConversion;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.rows.KeyColumns;
import io.tablewright.migration.rows.LosslessConversion;
import io.tablewright.migration.rows.SourceRows;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.ComparedValue;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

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
  private final List<ComparedValue> rules;
  private final Optional<String> convertBack;
  private final Map<String, String> expressions;

  /** {@code allColumns} includes the generated and the added columns, which a new key may need. */
  StagingTable(Table source, InsertSelect insertSelect, boolean allColumns) {
    this.insertSelect = insertSelect;
    this.allColumns = allColumns;
    ColumnMapping mapping = insertSelect.source().mapping();
    name = source.name().sibling("_tw_stage");
    key = KeyColumns.source(source.requireKey());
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
    expressions = insertSelect.expressions(columns::contains);
    LosslessConversion lossless = new LosslessConversion(mapping);
    rules = allColumns ? List.of() : lossless.rules();
    convertBack = allColumns ? Optional.empty() : lossless.convertBack(name);
    if (!allColumns) {
      elements.addAll(lossless.columns());
      expressions.putAll(lossless.givenValues());
    }
    elements.addAll(key.elements(source.hasKey()));
    definition =
        "(%s) %s"
            .formatted(String.join(", ", elements), mapping.target().create().defaultCharset());
  }

  /** The rules that verification checks on every staged row. */
  List<ComparedValue> rules() {
    return rules;
  }

  TableName name() {
    return name;
  }

  KeyColumns key() {
    return key;
  }

  long fill(Session session, RowSelection selection) {
    session.recreateTemporary(name, definition);
    SourceRows rows = insertSelect.source().read(session, selection);
    Map<String, String> withKey = InsertSelect.union(expressions, key.from(rows.key()));
    long count =
        allColumns
            ? insertSelect.insertWholeRows(session, name, withKey, rows, "")
            : insertSelect.insertInto(session, name, withKey, rows, "");
    convertBack.ifPresent(update -> insertSelect.executeConverting(session, update));
    return count;
  }

  TransferSide side(List<ComparedValue> values) {
    return new TransferSide(name.sql(), name.sql(), key.shape(), !key.index().hasPrefix(), values);
  }
}
