package io.tablewright.migration.columns;

import io.tablewright.schema.model.ColumnType;
import io.tablewright.schema.model.TypeFamily;

/**
 * Builds the expressions that make INSERT … SELECT convert a value as ALTER TABLE does. Without
 * them, the two statements convert some pairs of types differently, and for other pairs INSERT
 * copies the raw bytes.
 */
public final class ConversionExpressions {
  private ConversionExpressions() {}

  public static String expression(String column, ColumnType from, ColumnType to) {
    if (from.canonical().equals(to.canonical())) {
      return column;
    }
    TypeFamily source = from.family();
    TypeFamily target = to.family();
    boolean toInteger = target == TypeFamily.INTEGER || target == TypeFamily.YEAR;
    if (target == TypeFamily.BIT
        || (toInteger
            && (source == TypeFamily.DECIMAL
                || source == TypeFamily.FLOAT
                || source == TypeFamily.DATE))) {
      return "CAST(" + column + " AS SIGNED)";
    }
    if ((source.isNumeric() && !target.isNumeric())
        || (source == TypeFamily.JSON
            && (target.isNumeric() || target.isTemporal())
            && target != TypeFamily.DECIMAL)) {
      return "CAST(" + column + " AS CHAR)";
    }
    if (source == TypeFamily.FLOAT && target == TypeFamily.FLOAT) {
      return column + " * 1e0";
    }
    if (source == TypeFamily.INTEGER
        && target == TypeFamily.INTEGER
        && from.unsigned() != to.unsigned()) {
      return column + " + 0";
    }
    if (source.isString() && to.bytes() < from.bytes() && to.name().matches(".*(text|blob)")) {
      // INSERT may silently truncate a long value if only spaces are lost, so append a non-space.
      String stored =
          to.charset().isEmpty() ? column : "CONVERT(%s USING %s)".formatted(column, to.charset());
      return "IF(LENGTH(%1$s) > %2$d, CONCAT(%3$s, 'x'), %3$s)"
          .formatted(stored, to.bytes(), column);
    }
    return column;
  }
}
