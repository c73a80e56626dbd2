package io.tablewright.transfer.stream.binlog;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.BitSet;

/**
 * Reads the fields of one binlog event. A read past the end of the event throws {@link
 * UnknownEventException}.
 */
final class EventInput {
  private final InputStream in;
  private long remaining;

  EventInput(InputStream in, long length) {
    this.in = in;
    remaining = length;
  }

  long remaining() {
    return remaining;
  }

  int unsignedByte() throws IOException {
    consume(1);
    int value = in.read();
    if (value < 0) {
      throw new EOFException("The binlog ends within an event");
    }
    return value;
  }

  long littleEndian(int bytes) throws IOException {
    long value = 0;
    for (int i = 0; i < bytes; i++) {
      value |= (long) unsignedByte() << (8 * i);
    }
    return value;
  }

  long bigEndian(int bytes) throws IOException {
    long value = 0;
    for (int i = 0; i < bytes; i++) {
      value = value << 8 | unsignedByte();
    }
    return value;
  }

  /** Reads a length-encoded integer. */
  long packed() throws IOException {
    int first = unsignedByte();
    return switch (first) {
      case 252 -> littleEndian(2);
      case 253 -> littleEndian(3);
      case 254 -> littleEndian(8);
      default -> first;
    };
  }

  byte[] bytes(long count) throws IOException {
    consume(count);
    byte[] bytes = new byte[Math.toIntExact(count)];
    if (in.readNBytes(bytes, 0, bytes.length) < bytes.length) {
      throw new EOFException("The binlog ends within an event");
    }
    return bytes;
  }

  BitSet bits(int count) throws IOException {
    return BitSet.valueOf(bytes((count + 7) / 8)).get(0, count);
  }

  void skip(long count) throws IOException {
    consume(count);
    in.skipNBytes(count);
  }

  /** Returns the rest of the event as a stream. Closing that stream leaves the connection open. */
  InputStream rest() {
    return new InputStream() {
      @Override
      public int read() throws IOException {
        return remaining == 0 ? -1 : unsignedByte();
      }

      @Override
      public int read(byte[] buffer, int offset, int length) throws IOException {
        int count =
            remaining == 0 ? -1 : in.read(buffer, offset, (int) Math.min(length, remaining));
        remaining -= Math.max(count, 0);
        return count;
      }
    };
  }

  private void consume(long count) {
    if (count < 0 || count > remaining) {
      throw new UnknownEventException("an event in the binlog is not laid out as expected");
    }
    remaining -= count;
  }
}
