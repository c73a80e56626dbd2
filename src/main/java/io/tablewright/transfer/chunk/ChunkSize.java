package io.tablewright.transfer.chunk;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.schema.model.Table;
import java.time.Duration;

/**
 * Adapts the number of rows in one table's chunks, so that a chunk takes about a given time and
 * holds at most about 32 MiB.
 */
public final class ChunkSize {
  private static final Duration BATCH_DURATION = Duration.ofMillis(100);

  private static final long MAX_BYTES = 32 << 20;

  private final int limit;
  private final int initialRows;
  private final boolean allowsForFixedCost;

  @GuardedBy("this")
  private int rows;

  @GuardedBy("this")
  private long fastestNanos = Long.MAX_VALUE;

  private ChunkSize(Table.Size size, int maxRows, int initialRows, boolean allowsForFixedCost) {
    this.allowsForFixedCost = allowsForFixedCost;
    this.initialRows = initialRows;
    limit = (int) Math.max(1, Math.min(maxRows, MAX_BYTES / Math.max(1, size.rowBytes())));
    rows = Math.min(limit, initialRows);
  }

  /** For copying or verifying, which locks none of the application's rows. */
  static ChunkSize forScan(Table.Size size, int maxRows) {
    return new ChunkSize(size, maxRows, 2_000, false);
  }

  /**
   * For batches on a live table, whose row locks hold up the application. A user's statement may
   * take long even for one row, as with a derived table, so the time of the fastest batch is
   * allowed on top.
   */
  public static ChunkSize forBatches(Table.Size size, int maxRows) {
    return new ChunkSize(size, Math.min(maxRows, 10_000), 10, true);
  }

  public synchronized int rows() {
    return rows;
  }

  /** Makes the next chunks a quarter as large as one that has proved too large. */
  public synchronized void shrinkBelow(int refusedRows) {
    rows = Math.max(1, refusedRows / 4);
  }

  /** Adjusts the size after a batch on a live table. */
  public void record(long count, Duration took) {
    record(count, took, BATCH_DURATION);
  }

  /**
   * Adjusts the size after a chunk, by at most a factor of two, so that chunks take the target
   * time. A chunk under half the size was the end of a span, and is ignored because it says little
   * about speed.
   */
  synchronized void record(long count, Duration took, Duration target) {
    if (count >= rows / 2) {
      fastestNanos = Math.min(fastestNanos, took.toNanos());
      double targetNanos = target.toNanos() + (allowsForFixedCost ? 1.25 * fastestNanos : 0);
      double wanted = count * targetNanos / Math.max(1, took.toNanos());
      // A chunk has fixed costs, so below this floor a smaller chunk would not be faster.
      double floor = Math.min(limit / 100.0, initialRows / 10.0);
      rows =
          (int)
              Math.max(
                  Math.max(1, floor),
                  Math.min(limit, Math.max(rows / 2.0, Math.min(rows * 2.0, wanted))));
    }
  }
}
