package io.tablewright.transfer.stream.binlog;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.SocketTimeoutException;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;

/**
 * Takes events from the packets and verifies their CRC32, if the binlog file has checksums.
 *
 * <p>An event of usual size is verified before it is decoded, so a damaged marker or statement has
 * no effect. A larger one is decoded as it arrives, which bounds the memory, and is verified before
 * the stream's position can pass it.
 */
final class CheckedEvents {
  private static final int FORMAT_DESCRIPTION = 15;
  private static final int BINLOG_VERSION = 4;
  private static final int CHECKSUM_BYTES = 4;
  private static final int MAX_BUFFERED_BYTES = 256 << 10;

  private final PacketStream packets;
  private final CRC32 crc = new CRC32();

  /** Unknown, and negative, until the first format description. */
  private int checksumBytes = -1;

  /** Decodes one event, and returns whether it ends a transaction. */
  interface Decoder {
    boolean decode(EventHeader header, EventInput body) throws IOException;
  }

  CheckedEvents(PacketStream packets) {
    this.packets = packets;
  }

  /** Waits for an event, and returns the decoder's result once the event is known to be intact. */
  boolean next(Decoder decoder) throws IOException {
    packets.nextEvent();
    crc.reset();
    InputStream checked = new CheckedInputStream(packets, crc);
    EventHeader header =
        EventHeader.parse(new EventInput(checked, EventHeader.BYTES).bytes(EventHeader.BYTES));
    if (header.type() == FORMAT_DESCRIPTION) {
      readFormatDescription(checked, header.bodyLength() - CHECKSUM_BYTES);
      return false;
    }
    if (checksumBytes < 0) {
      return false; // The server first repeats the position that was asked for.
    }
    long length = header.bodyLength() - checksumBytes;
    if (length <= MAX_BUFFERED_BYTES) {
      byte[] body = readBody(checked, length);
      verify();
      return decoder.decode(header, new EventInput(new ByteArrayInputStream(body), length));
    }
    EventInput body = new EventInput(checksumBytes == 0 ? packets : checked, length);
    boolean result;
    try {
      result = decoder.decode(header, body);
    } catch (IOException | RuntimeException e) {
      // Damage is the likeliest reason why an event cannot be decoded.
      if (!Thread.currentThread().isInterrupted() && !(e instanceof SocketTimeoutException)) {
        verifyRest(body);
      }
      throw e;
    }
    verifyRest(body);
    return result;
  }

  /**
   * The body begins with the binlog's version and ends with the checksum algorithm. Four more bytes
   * follow it even if checksums are off.
   */
  private void readFormatDescription(InputStream checked, long length) throws IOException {
    byte[] body = readBody(checked, length);
    if (body.length < 3 || body[0] != BINLOG_VERSION || body[1] != 0) {
      throw new PacketStream.DamagedEventException();
    }
    checksumBytes = body[body.length - 1] == 0 ? 0 : CHECKSUM_BYTES;
    verify();
  }

  private static byte[] readBody(InputStream checked, long length) throws IOException {
    if (length < 0 || length > MAX_BUFFERED_BYTES) {
      throw new PacketStream.DamagedEventException();
    }
    return new EventInput(checked, length).bytes(length);
  }

  private void verifyRest(EventInput body) throws IOException {
    if (checksumBytes > 0) {
      body.rest().transferTo(OutputStream.nullOutputStream());
      verify();
    }
  }

  private void verify() throws IOException {
    if (checksumBytes > 0
        && new EventInput(packets, CHECKSUM_BYTES).littleEndian(CHECKSUM_BYTES) != crc.getValue()) {
      throw new PacketStream.DamagedEventException();
    }
  }
}
