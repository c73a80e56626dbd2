package io.tablewright.transfer.stream.binlog;

import io.tablewright.schema.model.ColumnType;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;

/**
 * Decodes a key column's bytes in a row event into the text form that {@code KeyPart} defines, so
 * that keys from the binlog equal keys read by SQL.
 */
final class KeyDecoder {
  private static final int[] POWERS_OF_TEN = {1, 10, 100, 1_000, 10_000, 100_000, 1_000_000};

  private KeyDecoder() {}

  static String decode(EventInput in, ColumnLayout layout, ColumnType type) throws IOException {
    int size = Math.toIntExact(layout.size(in));
    return switch (type.family()) {
      case INTEGER -> integer(in.littleEndian(size), size, type.unsigned());
      case ENUM, SET -> Long.toUnsignedString(in.littleEndian(size));
      case BIT -> Long.toUnsignedString(in.bigEndian(size));
      case FLOAT ->
          Double.toString(
              size == Float.BYTES
                  ? Float.intBitsToFloat((int) in.littleEndian(size))
                  : Double.longBitsToDouble(in.littleEndian(size)));
      case DECIMAL -> decimal(in.bytes(size), layout.first(), layout.second());
      case YEAR -> {
        int year = in.unsignedByte();
        yield Integer.toString(year == 0 ? 0 : 1900 + year);
      }
      case DATE -> {
        long date = in.littleEndian(size);
        yield date(date >> 9, date >> 5 & 15, date & 31);
      }
      case DATETIME -> {
        long value = in.bigEndian(5) - (1L << 39);
        long yearMonth = value >> 22;
        yield date(yearMonth / 13, yearMonth % 13, value >> 17 & 31)
            + " "
            + timeOfDay(value & 0x1FFFF)
            + fraction(in.bigEndian(size - 5), layout.first());
      }
      case TIMESTAMP -> in.bigEndian(4) + fraction(in.bigEndian(size - 4), layout.first());
      case TIME -> time(in.bigEndian(size) - (1L << (8 * size - 1)), size - 3, layout.first());
      // The binlog omits the zero bytes that pad a BINARY column, but they are part of its
      // value.
      case BINARY ->
          HexFormat.of()
              .formatHex(
                  Arrays.copyOf(
                      in.bytes(size),
                      layout.type() == ColumnLayout.STRING ? (int) type.bytes() : size));
      case TEXT, JSON, GEOMETRY -> HexFormat.of().formatHex(in.bytes(size));
    };
  }

  private static String integer(long bits, int size, boolean unsigned) {
    int unused = Long.SIZE - 8 * size;
    return unsigned ? Long.toUnsignedString(bits) : Long.toString(bits << unused >> unused);
  }

  /**
   * A DECIMAL is stored in groups of nine digits. The first bit is the sign, and a negative number
   * has all bits inverted.
   */
  private static String decimal(byte[] bytes, int precision, int scale) throws IOException {
    boolean negative = bytes[0] >= 0;
    bytes[0] ^= (byte) 0x80;
    for (int i = 0; negative && i < bytes.length; i++) {
      bytes[i] = (byte) ~bytes[i];
    }
    List<Integer> groups = new ArrayList<>(List.of((precision - scale) % 9));
    groups.addAll(Collections.nCopies((precision - scale) / 9 + scale / 9, 9));
    groups.add(scale % 9);
    EventInput in = new EventInput(new ByteArrayInputStream(bytes), bytes.length);
    BigInteger digits = BigInteger.ZERO;
    for (int group : groups) {
      digits =
          digits
              .multiply(BigInteger.TEN.pow(group))
              .add(BigInteger.valueOf(in.bigEndian(ColumnLayout.decimalBytes(group))));
    }
    return new BigDecimal(negative ? digits.negate() : digits, scale).toPlainString();
  }

  /** A TIME is stored as one signed number that includes the fraction of a second. */
  private static String time(long signed, int fractionBytes, int digits) {
    long value = Math.abs(signed);
    int fractionBits = 8 * fractionBytes;
    return (signed < 0 ? "-" : "")
        + timeOfDay(value >> fractionBits)
        + fraction(value & ((1L << fractionBits) - 1), digits);
  }

  private static String date(long year, long month, long day) {
    return padded(year, 4) + "-" + padded(month, 2) + "-" + padded(day, 2);
  }

  private static String timeOfDay(long bits) {
    return padded(bits >> 12, 2) + ":" + padded(bits >> 6 & 63, 2) + ":" + padded(bits & 63, 2);
  }

  /**
   * Fractional seconds are stored in pairs of digits, so an odd precision has one digit to drop.
   */
  private static String fraction(long stored, int digits) {
    return digits == 0 ? "" : "." + padded(stored / POWERS_OF_TEN[digits % 2], digits);
  }

  private static String padded(long number, int digits) {
    String text = Long.toString(number);
    return "0".repeat(Math.max(0, digits - text.length())) + text;
  }
}
