package io.tablewright.move.copy;

import io.tablewright.schema.model.Column;

/**
 * How a column's values are read from a source and stored on a target: as bytes that no character
 * set, time zone or driver converts.
 */
record ColumnEncoding(Column column) {

  String selectExpression() {
    return switch (column.family()) {
      // As a DOUBLE, a FLOAT prints all of its bits.
      case FLOAT -> column.sql() + " * 1e0";
      case BIT, ENUM, SET -> "CAST(" + column.sql() + " AS UNSIGNED)";
      default -> column.sql();
    };
  }

  /** The expression that the target stores, given an expression for the bytes that were read. */
  String storeExpression(String bytes) {
    return switch (column.family()) {
      case BIT, ENUM, SET -> "CAST(" + bytes + " AS UNSIGNED)";
      case JSON -> "CONVERT(" + bytes + " USING utf8mb4)";
      default -> bytes;
    };
  }

  /** Whether {@link #storeExpression} passes the bytes through unchanged. */
  boolean isStoredAsRead() {
    return switch (column.family()) {
      case BIT, ENUM, SET, JSON -> false;
      default -> true;
    };
  }
}
