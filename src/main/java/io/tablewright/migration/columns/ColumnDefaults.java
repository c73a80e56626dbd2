package io.tablewright.migration.columns;

import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.TypeFamily;
import java.util.List;

/** Builds SQL expressions for the value that ALTER TABLE gives existing rows in a new column. */
public final class ColumnDefaults {
  private ColumnDefaults() {}

  /**
   * MySQL's implicit default, for a column that declares none. Where ALTER TABLE would fail,
   * returns NULL, which makes the copy's INSERT fail too.
   */
  public static String implicit(Column column, ServerInfo server) {
    if (column.nullable()) {
      return "NULL";
    }
    return switch (column.family()) {
      case INTEGER, DECIMAL, FLOAT, BIT, YEAR, TIME, TIMESTAMP -> "0";
      case DATE, DATETIME ->
          server.sqlMode().isStrict() && server.sqlMode().has("NO_ZERO_DATE") ? "NULL" : "0";
      case TEXT, BINARY, SET -> "''";
      case ENUM -> "1";
      case JSON -> "'null'";
      case GEOMETRY -> "NULL";
    };
  }

  /** Whether adding the column fails unless the table is empty. */
  public static boolean hasNoValueForOldRows(Column column, ServerInfo server) {
    return column.valueSource() == Column.ValueSource.NONE
        && !column.nullable()
        && implicit(column, server).equals("NULL");
  }

  /**
   * The column's constant default as an exact literal. MySQL stores the default in a temporary
   * table, and the value is read back in the lossless form that is used for keys.
   */
  public static String constant(Column column, Session session) {
    TableName probe = TableName.unqualified("_tw_default");
    session.recreateTemporary(probe, "(_tw_row INT PRIMARY KEY, " + column.definition() + ")");
    session.execute("INSERT INTO " + probe.sql() + " (_tw_row) VALUES (1)");
    KeyShape shape = KeyShape.of(List.of(column));
    String literal =
        shape
            .parts()
            .get(0)
            .literal(
                shape
                    .parse(
                        session.text("SELECT " + shape.selectExpression() + " FROM " + probe.sql()))
                    .text());
    return column.family() == TypeFamily.TIMESTAMP
        ? "IFNULL(CONVERT_TZ(" + literal + ", '+00:00', @@time_zone), 0)"
        : literal;
  }
}
