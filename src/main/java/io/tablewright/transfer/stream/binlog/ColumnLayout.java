package io.tablewright.transfer.stream.binlog;

import io.tablewright.schema.model.TypeFamily;
import java.io.IOException;

/**
 * How one column's values are encoded in a row event, as declared by the table map event.
 *
 * @param type MySQL's type code (enum_field_types)
 * @param first the first byte of the type's metadata
 * @param second the second byte of the type's metadata
 */
record ColumnLayout(int type, int first, int second) {
  static final int TINY = 1;
  static final int SHORT = 2;
  static final int LONG = 3;
  static final int FLOAT = 4;
  static final int DOUBLE = 5;
  static final int LONGLONG = 8;
  static final int INT24 = 9;
  static final int DATE = 10;
  static final int YEAR = 13;
  static final int VARCHAR = 15;
  static final int BIT = 16;
  static final int TIMESTAMP2 = 17;
  static final int DATETIME2 = 18;
  static final int TIME2 = 19;
  static final int TYPED_ARRAY = 20;
  static final int VECTOR = 242;
  static final int JSON = 245;
  static final int DECIMAL = 246;
  static final int ENUM = 247;
  static final int SET = 248;
  static final int BLOB = 252;
  static final int STRING = 254;
  static final int GEOMETRY = 255;

  private static final int[] BYTES_FOR_DIGITS = {0, 1, 1, 2, 2, 3, 3, 4, 4};

  static ColumnLayout read(int type, EventInput metadata) throws IOException {
    return switch (type) {
      case TINY, SHORT, LONG, LONGLONG, INT24, DATE, YEAR -> new ColumnLayout(type, 0, 0);
      case FLOAT, DOUBLE, TIMESTAMP2, DATETIME2, TIME2, VECTOR, JSON, BLOB, GEOMETRY ->
          new ColumnLayout(type, metadata.unsignedByte(), 0);
      case VARCHAR, BIT, DECIMAL, STRING ->
          new ColumnLayout(type, metadata.unsignedByte(), metadata.unsignedByte());
      case TYPED_ARRAY -> {
        // The hidden column of a multi-valued index. The metadata of its elements follows.
        metadata.skip(
            switch (metadata.unsignedByte()) {
              case VARCHAR -> 3;
              case DECIMAL -> 2;
              case TIMESTAMP2, DATETIME2, TIME2 -> 1;
              default -> 0;
            });
        yield new ColumnLayout(type, 4, 0);
      }
      default ->
          throw new UnknownEventException("the binlog holds a column of unknown type " + type);
    };
  }

  /**
   * Returns the size of the next value in bytes, after consuming its length prefix if it has one.
   */
  long size(EventInput in) throws IOException {
    return switch (type) {
      case TINY, YEAR -> 1;
      case SHORT -> 2;
      case INT24, DATE -> 3;
      case LONG, FLOAT -> 4;
      case LONGLONG, DOUBLE -> 8;
      case TIME2 -> 3 + (first + 1) / 2;
      case TIMESTAMP2 -> 4 + (first + 1) / 2;
      case DATETIME2 -> 5 + (first + 1) / 2;
      case BIT -> second + (first > 0 ? 1 : 0);
      case DECIMAL -> decimalBytes(first - second) + decimalBytes(second);
      case VARCHAR -> in.littleEndian(second > 0 ? 2 : 1);
      // Two bits of the first byte, inverted, extend a CHAR's length beyond 255.
      case STRING -> isEnumOrSet() ? second : in.littleEndian((first & 0x30) == 0x30 ? 1 : 2);
      default -> in.littleEndian(first);
    };
  }

  boolean isEnumOrSet() {
    return type == STRING && (first == ENUM || first == SET);
  }

  /** The size of so many DECIMAL digits. MySQL packs each nine digits into four bytes. */
  static int decimalBytes(int digits) {
    return digits / 9 * 4 + BYTES_FOR_DIGITS[digits % 9];
  }

  /** Whether this layout is possible for a column of the type family. */
  boolean holds(TypeFamily family) {
    return switch (family) {
      case INTEGER ->
          type == TINY || type == SHORT || type == INT24 || type == LONG || type == LONGLONG;
      case DECIMAL -> type == DECIMAL;
      case FLOAT -> type == FLOAT || type == DOUBLE;
      case BIT -> type == BIT;
      case YEAR -> type == YEAR;
      case DATE -> type == DATE;
      case DATETIME -> type == DATETIME2;
      case TIMESTAMP -> type == TIMESTAMP2;
      case TIME -> type == TIME2;
      case ENUM, SET -> isEnumOrSet();
      case TEXT, BINARY -> type == VARCHAR || type == BLOB || (type == STRING && !isEnumOrSet());
      case JSON -> type == JSON;
      case GEOMETRY -> type == GEOMETRY;
    };
  }
}
