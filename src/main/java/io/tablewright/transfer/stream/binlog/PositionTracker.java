package io.tablewright.transfer.stream.binlog;

import io.tablewright.mysql.connection.BinlogPosition;

/** Follows the offset in the log, which events give only modulo 4 GiB. */
public final class PositionTracker {
  private static final long WRAP = 1L << 32;

  private String file;
  private long offset;
  private BinlogPosition boundary;

  public PositionTracker(BinlogPosition start) {
    file = start.file();
    offset = start.offset();
    boundary = start;
  }

  /** Notes an event that ends at the given offset, as its header has it. */
  public void advance(long wrappedEnd) {
    offset += Math.floorMod(wrappedEnd - offset, WRAP);
  }

  public void rotate(String nextFile, long nextOffset) {
    file = nextFile;
    offset = nextOffset;
    boundary = new BinlogPosition(file, offset);
  }

  /**
   * Notes that no transaction is open here. A server cannot be asked for an offset beyond 4 GiB, so
   * there the earlier boundary stands until the file ends.
   */
  public void betweenTransactions() {
    if (offset < WRAP) {
      boundary = new BinlogPosition(file, offset);
    }
  }

  /** The latest place from which the stream can be started again. */
  public BinlogPosition boundary() {
    return boundary;
  }
}
