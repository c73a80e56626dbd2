package io.tablewright.transfer.chunk;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.schema.model.Table;
import java.time.Duration;

/**
 * Adapts the number of rows in one table's chunks, so that a chunk takes about half a second and
 * holds at most about 32 MiB.
 */
final class ChunkSize {
  private static final Duration TARGET_DURATION = Duration.ofMillis(500);
  private static final long MAX_BYTES = 32 << 20;
  private static final int INITIAL_ROWS = 2_000;

  private final int limit;

  @GuardedBy("this")
  private int rows;

  ChunkSize(Table.Size size, int maxRows) {
    limit = (int) Math.max(1, Math.min(maxRows, MAX_BYTES / Math.max(1, size.rowBytes())));
    rows = Math.min(limit, INITIAL_ROWS);
  }

  synchronized int rows() {
    return rows;
  }

  /**
   * Adjusts the size after a chunk, by at most a factor of two. A chunk under half the size was the
   * end of a span, and is ignored because it says little about speed.
   */
  synchronized void record(long count, Duration took) {
    if (count >= rows / 2) {
      double wanted = (double) count * TARGET_DURATION.toNanos() / Math.max(1, took.toNanos());
      // A chunk has fixed costs, so below this floor a smaller chunk would not be faster.
      double floor = Math.min(limit / 100.0, INITIAL_ROWS / 10.0);
      rows =
          (int)
              Math.max(
                  Math.max(1, floor),
                  Math.min(limit, Math.max(rows / 2.0, Math.min(rows * 2.0, wanted))));
    }
  }
}
