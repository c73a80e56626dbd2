package io.tablewright.schema.catalog;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.ResultRow;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ColumnType;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.TypeFamily;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Reads the columns of one table from information_schema, for {@link Catalog}. */
record ColumnReader(Session session, TableName table) {
  List<Column> read(CreateTable create) {
    List<Column> columns = new ArrayList<>();
    session.query(
        """
        SELECT COLUMN_NAME, DATA_TYPE, COLUMN_TYPE,
          COALESCE(CHARACTER_MAXIMUM_LENGTH, NUMERIC_PRECISION), CHARACTER_OCTET_LENGTH,
          COALESCE(NUMERIC_SCALE, DATETIME_PRECISION), CHARACTER_SET_NAME, COLLATION_NAME,
          IS_NULLABLE = 'YES', COLUMN_DEFAULT IS NOT NULL, EXTRA
        FROM information_schema.COLUMNS WHERE %s ORDER BY ORDINAL_POSITION\
        """
            .formatted(Catalog.whereTable(table)),
        row -> columns.add(column(row, columns.size(), create)));
    return columns.stream().map(this::withExactLabels).toList();
  }

  private Column column(ResultRow row, int position, CreateTable create) {
    String name = row.text(0);
    String dataType = row.text(1);
    TypeFamily family =
        TypeFamily.of(dataType)
            .orElseThrow(
                () ->
                    Problem.failure(
                            Reason.UnsupportedTable,
                            "Column %s of %s has the type %s, which this release does not know."
                                .formatted(name, table, dataType))
                        .withRemedy("Upgrade the operator."));
    ColumnType type =
        new ColumnType(
            family,
            dataType,
            row.text(2),
            row.number(3),
            row.number(4),
            (int) row.number(5),
            row.text(6),
            row.text(7));
    return new Column(
        name,
        position,
        type,
        row.flag(8),
        valueSource(row.text(10), row.flag(9)),
        create.elements().get(position));
  }

  private static Column.ValueSource valueSource(String extra, boolean hasDefault) {
    if (extra.contains("VIRTUAL GENERATED")) {
      return Column.ValueSource.VIRTUAL;
    }
    if (extra.contains("STORED GENERATED")) {
      return Column.ValueSource.STORED;
    }
    if (extra.contains("auto_increment")) {
      return Column.ValueSource.AUTO_INCREMENT;
    }
    if (extra.contains("DEFAULT_GENERATED")) {
      return Column.ValueSource.EXPRESSION;
    }
    return hasDefault ? Column.ValueSource.CONSTANT : Column.ValueSource.NONE;
  }

  /**
   * Corrects the labels of an ENUM or SET column. MySQL prints characters outside Unicode's Basic
   * Multilingual Plane, such as emoji, as question marks. To learn the real labels, each is stored
   * by its number in a temporary table and read back.
   */
  private Column withExactLabels(Column column) {
    ColumnType type = column.type();
    if (!type.family().isEnumOrSet()
        || !type.declared().contains("?")
        || !type.charset().equals("utf8mb4")) {
      return column;
    }
    TableName probe = table.sibling("_tw_labels");
    session.recreateTemporary(
        probe,
        "(n INT PRIMARY KEY) SELECT 0 AS n, %s AS v FROM %s LIMIT 0"
            .formatted(column.sql(), table.sql()));
    List<Integer> numbers = IntStream.range(0, type.labels().size()).boxed().toList();
    session.execute(
        "INSERT INTO %s VALUES %s"
            .formatted(
                probe.sql(),
                Sql.list(
                    numbers,
                    n ->
                        "(%d, %s)"
                            .formatted(n, type.family() == TypeFamily.SET ? "1 << " + n : n + 1))));
    List<String> labels =
        session.query(
            "SELECT v FROM " + probe.sql() + " ORDER BY n",
            row -> "'" + row.text(0).replace("\\", "\\\\").replace("'", "''") + "'");
    String declared = type.name() + "(" + String.join(",", labels) + ")";
    return new Column(
        column.name(),
        column.position(),
        type.declaredAs(declared),
        column.nullable(),
        column.valueSource(),
        column.definition().replace(type.declared(), declared));
  }
}
