package io.tablewright.move.rows;

import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ColumnType;
import io.tablewright.schema.model.TypeFamily;

/**
 * Gives a mask's value the type of its column. The source's hash of that value must equal the
 * target's hash of what it has stored. Lengths and ranges are left for the target to enforce.
 */
final class MaskedValue {
  private MaskedValue() {}

  static String converted(String expression, Column column) {
    ColumnType type = column.type();
    return switch (type.family()) {
      case INTEGER, YEAR, DECIMAL ->
          "CAST(%s AS DECIMAL(65, %d))".formatted(expression, type.scale());
      case BIT -> "CAST(%s AS UNSIGNED)".formatted(expression);
      case FLOAT ->
          type.name().equals("float")
              ? "CAST(%s AS FLOAT)".formatted(expression)
              : expression + " * 1e0";
      case DATE -> "CAST(%s AS DATE)".formatted(expression);
      case DATETIME, TIMESTAMP -> "CAST(%s AS DATETIME(%d))".formatted(expression, type.scale());
      case TIME -> "CAST(%s AS TIME(%d))".formatted(expression, type.scale());
      case JSON -> "CAST(%s AS JSON)".formatted(expression);
      case GEOMETRY -> expression;
      case TEXT, ENUM, SET, BINARY -> string(expression, type);
    };
  }

  private static String string(String expression, ColumnType type) {
    String value =
        "CONVERT(%s USING %s)"
            .formatted(expression, type.charset().isEmpty() ? "binary" : type.charset());
    return switch (type.name()) {
      // CHAR drops trailing spaces, and BINARY adds zero bytes.
      case "char" -> "RTRIM(" + value + ")";
      case "binary" ->
          "RPAD(%1$s, GREATEST(LENGTH(%1$s), %2$d), x'00')".formatted(value, type.length());
      default -> value;
    };
  }

  /**
   * An expression has no position among an ENUM's or a SET's labels, so such a mask travels as
   * text.
   */
  static Column asTransferred(Column column) {
    ColumnType type = column.type();
    if (!type.family().isEnumOrSet()) {
      return column;
    }
    ColumnType text =
        new ColumnType(
            TypeFamily.TEXT,
            "varchar",
            "varchar(" + type.length() + ")",
            type.length(),
            type.bytes(),
            0,
            type.charset(),
            type.collation());
    return new Column(
        column.name(),
        column.position(),
        text,
        column.nullable(),
        column.valueSource(),
        column.definition());
  }
}
