package io.tablewright.move.copy;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/**
 * The share of the heap that holds rows on their way between servers. All work in the process uses
 * it, so the memory follows the largest row and not the number of threads.
 */
public final class RowMemory {
  private static final int KIB = 1 << 10;
  private static final long MIB = 1 << 20;
  private static final long HEAP_BYTES = Runtime.getRuntime().maxMemory();

  /** Large rows get 40% of the heap, which leaves room for the buffers and the backlogs. */
  private static final double LARGE_ROW_SHARE = 0.4;

  private static final int LARGE_ROW_KIB =
      (int) Math.min(Integer.MAX_VALUE, HEAP_BYTES * LARGE_ROW_SHARE / KIB);
  private static final long MAX_BUFFER_BYTES = 8 * MIB;

  /** Fair, so that a stream of smaller rows cannot keep a larger one waiting. */
  private static final Semaphore FREE_KIB = new Semaphore(LARGE_ROW_KIB, true);

  private static final AtomicInteger BUFFERS = new AtomicInteger();

  private RowMemory() {}

  /** Runs a body that buffers rows, and keeps them within {@link #bufferBytes}. */
  public static <T> T buffering(Supplier<T> body) {
    BUFFERS.incrementAndGet();
    try {
      return body.get();
    } finally {
      BUFFERS.decrementAndGet();
    }
  }

  /** The size of one buffer. Together they take an eighth of the heap at most. */
  public static long bufferBytes() {
    return Math.min(MAX_BUFFER_BYTES, HEAP_BYTES / 8 / Math.max(1, BUFFERS.get()));
  }

  /**
   * Waits until the bytes are free, and keeps them while the body runs. The body must not reserve
   * more, or two threads could wait for each other.
   *
   * @param row names the row, as "row id=1 of t", in case it can never fit
   */
  public static <T> T reserving(long bytes, String row, Supplier<T> body) {
    long kib = bytes / KIB + 1;
    if (kib > LARGE_ROW_KIB) {
      throw tooLarge(bytes, row);
    }
    try {
      FREE_KIB.acquire((int) kib);
    } catch (InterruptedException e) {
      throw Waits.stopped();
    }
    try {
      return body.get();
    } finally {
      FREE_KIB.release((int) kib);
    }
  }

  private static Problem tooLarge(long bytes, String row) {
    // Some collectors keep a few percent of -Xmx back, so the figure has a margin.
    long heapMib = (long) Math.ceil(bytes / LARGE_ROW_SHARE * 1.1 / MIB / 64) * 64;
    return Problem.needsAction(
            Reason.RowTooLarge,
            "Reading %s needs a Java heap of %d MiB, and this process has %d MiB."
                .formatted(row, heapMib, HEAP_BYTES / MIB))
        .withRemedy(
            "Raise the pod's memory limit to %dMi, or on the command line set TABLEWRIGHT_JAVA_OPTIONS=-Xmx%dm."
                .formatted((heapMib * 10 + 5) / 6, heapMib));
  }
}
