package io.tablewright.transfer.stream.binlog;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;

/**
 * Presents the server's replication packets as one binlog event at a time, without the packet
 * headers. An event may span many packets, and is never buffered whole.
 */
public final class PacketStream extends InputStream {
  private static final int MAX_PACKET_BYTES = 0xFFFFFF;

  private final InputStream socket;
  private final byte[] buffer = new byte[1 << 16];
  private int position;
  private int limit;
  private int leftInPacket;
  private boolean continued;

  PacketStream(InputStream socket) {
    this.socket = socket;
  }

  /** The server ended the stream with an error. */
  public static final class ServerErrorException extends IOException {
    private static final long serialVersionUID = 1;

    private final int code;

    ServerErrorException(int code, String message) {
      super(message);
      this.code = code;
    }

    public int code() {
      return code;
    }
  }

  /** An event does not match its checksum, so nothing from it onwards can be trusted. */
  public static final class DamagedEventException extends IOException {
    private static final long serialVersionUID = 1;

    DamagedEventException() {
      super("an event does not match its CRC32");
    }
  }

  /** Skips what is left of the current event, and waits for the next. */
  void nextEvent() throws IOException {
    while (leftInPacket > 0 || continued) {
      skipNBytes(leftInPacket);
      if (continued) {
        readHeader();
      }
    }
    readHeader();
    int status = read();
    if (status == 0xFF) {
      EventInput error = new EventInput(this, leftInPacket);
      int code = (int) error.littleEndian(2);
      error.skip(6);
      throw new ServerErrorException(code, new String(error.bytes(error.remaining()), UTF_8));
    }
    if (status != 0) {
      throw new EOFException("The server ended the binlog stream");
    }
  }

  @Override
  public int read() throws IOException {
    if (awaitBytes(1) == 0) {
      return -1;
    }
    leftInPacket--;
    return buffer[position++] & 0xFF;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    int count = awaitBytes(length);
    System.arraycopy(buffer, position, target, offset, count);
    position += count;
    leftInPacket -= count;
    return count == 0 && length > 0 ? -1 : count;
  }

  @Override
  public long skip(long length) throws IOException {
    int count = awaitBytes(length);
    position += count;
    leftInPacket -= count;
    return count;
  }

  /**
   * Returns how many of the wanted bytes are buffered, after blocking for at least one. Returns 0
   * at the end of the event.
   */
  private int awaitBytes(long wanted) throws IOException {
    while (leftInPacket == 0 && continued) {
      readHeader();
    }
    if (leftInPacket == 0 || wanted == 0) {
      return 0;
    }
    fill();
    return (int) Math.min(wanted, Math.min(leftInPacket, limit - position));
  }

  private void readHeader() throws IOException {
    int header = 0;
    for (int i = 0; i < 4; i++) {
      fill();
      header |= (buffer[position++] & 0xFF) << (8 * i);
    }
    leftInPacket = header & MAX_PACKET_BYTES;
    continued = leftInPacket == MAX_PACKET_BYTES;
  }

  private void fill() throws IOException {
    while (position == limit) {
      position = 0;
      limit = socket.read(buffer, 0, buffer.length);
      if (limit < 0) {
        throw new EOFException("The server closed the binlog connection");
      }
    }
  }
}
