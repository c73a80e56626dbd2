package io.tablewright.migration.columns;

import io.tablewright.schema.model.ColumnType;
import io.tablewright.schema.model.TypeFamily;

/**
 * Tells whether one column type can hold every value of another. In doubt the answer is no, so that
 * a plan warns too often and not too seldom.
 */
final class TypeCapacity {
  private TypeCapacity() {}

  static boolean holdsAll(ColumnType outer, ColumnType inner) {
    if (outer.canonical().equals(inner.canonical())) {
      return true;
    }
    if (outer.family() != inner.family()) {
      return switch (outer.family()) {
        case DATETIME -> inner.family().hasDate() && outer.scale() >= inner.scale();
        case DECIMAL -> inner.family() == TypeFamily.INTEGER && holdsDigits(outer, inner);
        case TEXT -> holdsAsText(outer, inner);
        default -> false;
      };
    }
    return switch (outer.family()) {
      case INTEGER ->
          outer.unsigned() == inner.unsigned()
              ? outer.integerBytes() >= inner.integerBytes()
              : inner.unsigned() && outer.integerBytes() > inner.integerBytes();
      case DECIMAL -> holdsDigits(outer, inner);
      case FLOAT -> outer.declared().equals("double");
      case BIT -> outer.length() >= inner.length();
      case YEAR, DATE, DATETIME, TIMESTAMP, TIME, JSON -> outer.scale() >= inner.scale();
      case TEXT -> holdsCharacters(outer, inner) && characters(outer, inner) >= inner.length();
      case BINARY -> outer.bytes() >= inner.bytes();
      case ENUM, SET -> holdsCharacters(outer, inner) && outer.labels().containsAll(inner.labels());
      case GEOMETRY -> outer.name().equals("geometry");
    };
  }

  /**
   * Whether {@code outer} stores some values of {@code inner} with less precision, even in strict
   * mode.
   */
  static boolean rounds(ColumnType outer, ColumnType inner) {
    boolean isNumberOrTime = outer.family().isNumeric() || outer.family().isTemporal();
    boolean dropsPart =
        inner.family().isTemporal()
            && inner.family() != outer.family()
            && (outer.family() == TypeFamily.DATE || outer.family() == TypeFamily.TIME);
    if (outer.family() == TypeFamily.FLOAT) {
      return !outer.declared().equals("double") || inner.length() > 15;
    }
    boolean anyScale =
        inner.family() == TypeFamily.FLOAT
            || inner.family() == TypeFamily.JSON
            || inner.family().isString();
    return isNumberOrTime && (dropsPart || anyScale || inner.scale() > outer.scale());
  }

  private static boolean holdsDigits(ColumnType outer, ColumnType inner) {
    return outer.scale() >= inner.scale()
        && outer.length() - outer.scale() >= inner.length() - inner.scale()
        && (!outer.unsigned() || inner.unsigned());
  }

  private static boolean holdsAsText(ColumnType outer, ColumnType inner) {
    return switch (inner.family()) {
      case INTEGER, DECIMAL -> outer.length() >= inner.length() + 2;
      case ENUM, SET -> holdsCharacters(outer, inner) && outer.length() >= inner.length();
      case YEAR, DATE, DATETIME, TIMESTAMP, TIME -> outer.length() >= 26;
      default -> false;
    };
  }

  private static boolean holdsCharacters(ColumnType outer, ColumnType inner) {
    return outer.charset().equals(inner.charset()) || outer.charset().equals("utf8mb4");
  }

  /**
   * How many characters of {@code inner} fit into {@code outer}. A TEXT type's limit is in bytes,
   * and a character may take up to four bytes in another character set.
   */
  private static long characters(ColumnType outer, ColumnType inner) {
    if (!outer.name().endsWith("text")) {
      return outer.length();
    }
    boolean sameBytes =
        outer.charset().equals(inner.charset()) || inner.charset().startsWith("utf8");
    return outer.bytes() >= (sameBytes ? inner.bytes() : 4 * inner.length()) ? inner.length() : 0;
  }
}
