package io.tablewright.move.copy;

import java.io.InputStream;
import java.util.List;

/**
 * Streams rows in the default tab-separated format of LOAD DATA, escaping each value as it is read.
 */
public final class LoadDataStream extends InputStream {
  private static final byte[] NULL = {'\\', 'N'};

  private final List<byte[][]> rows;
  private int row;
  private int column;
  private int offset;

  /** The second byte of an escape that did not fit into the last buffer, or -1. */
  private int pendingByte = -1;

  LoadDataStream(List<byte[][]> rows) {
    this.rows = rows;
  }

  @Override
  public int read() {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
  }

  @Override
  public int read(byte[] buffer, int start, int length) {
    int at = start;
    int end = start + length;
    while (at < end && row < rows.size()) {
      byte[][] values = rows.get(row);
      boolean isNull = values[column] == null;
      byte[] value = isNull ? NULL : values[column];
      while (at < end && (pendingByte >= 0 || offset < value.length)) {
        if (pendingByte >= 0) {
          buffer[at++] = (byte) pendingByte;
          pendingByte = -1;
        } else if (!isNull && needsEscape(value[offset])) {
          buffer[at++] = '\\';
          pendingByte = value[offset++];
        } else {
          int count = plainBytes(value, offset, Math.min(value.length - offset, end - at));
          System.arraycopy(value, offset, buffer, at, count);
          offset += count;
          at += count;
        }
      }
      if (at < end) {
        offset = 0;
        column = (column + 1) % values.length;
        row += column == 0 ? 1 : 0;
        buffer[at++] = (byte) (column == 0 ? '\n' : '\t');
      }
    }
    return at == start && length > 0 ? -1 : at - start;
  }

  /** How many bytes to copy as they are: the first, and those up to the next escape. */
  private static int plainBytes(byte[] value, int from, int max) {
    int count = 1;
    while (count < max && !needsEscape(value[from + count])) {
      count++;
    }
    return count;
  }

  /** Whether the default format of LOAD DATA puts a backslash before this byte. */
  public static boolean needsEscape(byte next) {
    return next == '\\' || next == '\t' || next == '\n';
  }
}
