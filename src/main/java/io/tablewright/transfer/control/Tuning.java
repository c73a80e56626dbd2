package io.tablewright.transfer.control;

import java.time.Duration;

/**
 * The engine's sizes and timeouts. They are not part of the API, and tests shrink them.
 *
 * @param maxChunkRows the most source rows in one chunk
 * @param gracePeriod how long a row that the target cannot take may exist before the work fails. It
 *     is also the interval between a backup's increments while a restore point is due, and the
 *     pause after an increment that was blocked
 * @param retryPause the first pause after an error, which doubles with each further error
 * @param beforeChunk runs before each chunk of the copy and each batch, on the chunk's thread, so
 *     that a test can pause the copy
 */
public record Tuning(
    int maxChunkRows, Duration gracePeriod, Duration retryPause, Runnable beforeChunk) {
  public static final Tuning DEFAULT =
      new Tuning(100_000, Duration.ofSeconds(5), Duration.ofMillis(250), () -> {});
}
