package io.tablewright.transfer.stream.binlog;

import io.tablewright.mysql.connection.LogPosition;


/** Follows the offset in the log, which events give only modulo 4 GiB. */
public final class Positions {
  private static final long WRAP = 1L << 32;

  private String file;
  private long offset;
  private LogPosition boundary;

  public Positions(LogPosition start) {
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
    boundary = new LogPosition(file, offset);
  }

  /**
   * Notes that no transaction is open here. A server cannot be asked for an offset beyond 4 GiB, so
   * there the earlier boundary stands until the file ends.
   */
  public void betweenTransactions() {
    if (offset < WRAP) {
      boundary = new LogPosition(file, offset);
    }
  }

  /** The latest place from which the stream can be started again. */
  public LogPosition boundary() {
    return boundary;
  }
}
