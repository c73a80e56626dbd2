package io.tablewright.transfer.control;

import java.time.Duration;

/**
 * The engine's sizes and patience. They are no part of the API; tests shrink them.
 *
 * @param maxChunkRows the most source rows in one chunk
 * @param grace how long a row that the target cannot take may exist before the work fails
 * @param retryPause the first pause after an error, which doubles with each further one
 * @param beforeChunk runs before each chunk of the copy, on its thread
 */
public record Tuning(int maxChunkRows, Duration grace, Duration retryPause, Runnable beforeChunk) {
  public static final Tuning DEFAULT =
      new Tuning(100_000, Duration.ofSeconds(5), Duration.ofMillis(250), () -> {});
}
