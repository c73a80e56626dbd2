package io.tablewright.move.copy;

import io.tablewright.schema.model.Column;

/**
 * How a column's values cross to another server: as bytes that no character set, time zone or
 * driver touches.
 */
record ColumnEncoding(Column column) {
  /** What to select from the source. */
  String selectExpression() {
    return switch (column.family()) {
      // As a DOUBLE, a FLOAT prints all of its bits.
      case FLOAT -> column.sql() + " * 1e0";
      case BIT, ENUM, SET -> "CAST(" + column.sql() + " AS UNSIGNED)";
      default -> column.sql();
    };
  }

  /** What to store, given an expression for the bytes that were read. */
  String storeExpression(String bytes) {
    return switch (column.family()) {
      case BIT, ENUM, SET -> "CAST(" + bytes + " AS UNSIGNED)";
      case JSON -> "CONVERT(" + bytes + " USING utf8mb4)";
      default -> bytes;
    };
  }

  boolean isStoredAsRead() {
    return storeExpression("").isEmpty();
  }
}
