package io.tablewright.transfer.stream.binlog;

import io.tablewright.mysql.connection.BinlogPosition;

/**
 * Tracks the binlog position. Event headers give the offset only modulo 4 GiB, and a large
 * transaction can make a file longer than that.
 */
public final class PositionTracker {
  private static final long WRAP = 1L << 32;

  private String file;
  private long offset;
  private BinlogPosition boundary;
  private volatile BinlogPosition handled;

  public PositionTracker(BinlogPosition start) {
    file = start.file();
    offset = start.offset();
    boundary = start;
    handled = start;
  }

  /** Advances to the end of an event, given the 32-bit offset from the event's header. */
  public void advance(long wrappedEnd) {
    offset += Math.floorMod(wrappedEnd - offset, WRAP);
  }

  public void rotate(String nextFile, long nextOffset) {
    file = nextFile;
    offset = nextOffset;
    boundary = new BinlogPosition(file, offset);
  }

  /**
   * Records that no transaction is open, so that a stream can restart here. A server cannot be
   * asked for an offset beyond 4 GiB, so past that offset the previous boundary stays until the
   * next file.
   */
  public void betweenTransactions() {
    if (offset < WRAP) {
      boundary = new BinlogPosition(file, offset);
    }
  }

  void eventHandled() {
    handled = new BinlogPosition(file, offset);
  }

  boolean hasHandled(BinlogPosition position) {
    BinlogPosition now = handled;
    return now.file().equals(position.file())
        ? now.offset() >= position.offset()
        : position.isInEarlierFileThan(now);
  }

  /** The latest position from which a stream can restart. */
  public BinlogPosition boundary() {
    return boundary;
  }
}
