package io.tablewright.transfer.chunk;

import io.tablewright.schema.model.Table;
import java.time.Duration;

/** The number of rows that makes a chunk of one table take about half a second. */
final class ChunkSize {
  private static final Duration TARGET = Duration.ofMillis(500);
  private static final long MAX_BYTES = 32 << 20;
  private static final int FIRST_ROWS = 2_000;

  private final int limit;
  private int rows;

  ChunkSize(Table.Size size, int maxRows) {
    limit = (int) Math.max(1, Math.min(maxRows, MAX_BYTES / Math.max(1, size.rowBytes())));
    rows = Math.min(limit, FIRST_ROWS);
  }

  synchronized int rows() {
    return rows;
  }

  /** A chunk far short of its size ended a lane, and says little about speed. */
  synchronized void record(long count, Duration took) {
    if (count >= rows / 2) {
      double wanted = (double) count * TARGET.toNanos() / Math.max(1, took.toNanos());
      // A chunk has fixed costs, so one that is slow however small is not made smaller still.
      double floor = Math.min(limit / 100.0, FIRST_ROWS / 10.0);
      rows =
          (int)
              Math.max(
                  Math.max(1, floor),
                  Math.min(limit, Math.max(rows / 2.0, Math.min(rows * 2.0, wanted))));
    }
  }
}
