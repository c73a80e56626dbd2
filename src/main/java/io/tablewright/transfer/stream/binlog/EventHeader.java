package io.tablewright.transfer.stream.binlog;

import java.io.ByteArrayInputStream;
import java.io.IOException;

/**
 * The fields with which every binlog event begins.
 *
 * @param end the offset of the next event modulo 4 GiB, or zero for an event that is not in the
 *     file
 */
record EventHeader(int type, long bodyLength, long end, int flags) {
  static final int BYTES = 19;
  private static final int LOG_EVENT_IGNORABLE_F = 0x80;

  static EventHeader parse(byte[] bytes) throws IOException {
    EventInput in = new EventInput(new ByteArrayInputStream(bytes), bytes.length);
    in.skip(4);
    int type = in.unsignedByte();
    in.skip(4);
    return new EventHeader(
        type, in.littleEndian(4) - BYTES, in.littleEndian(4), (int) in.littleEndian(2));
  }

  /** Whether a replica skips the event if it does not know the type, as with Aurora's padding. */
  boolean isIgnorable() {
    return (flags & LOG_EVENT_IGNORABLE_F) != 0;
  }
}
