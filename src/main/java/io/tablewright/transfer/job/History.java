package io.tablewright.transfer.job;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What has run on a database.
 *
 * @param applied how many versions are in effect
 * @param pending how many have yet to run
 * @param next the first of those, or empty
 * @param entries oldest first
 */
public record History(int applied, int pending, String next, List<Entry> entries) {
  /**
   * One version, script or migration.
   *
   * @param version empty unless it belongs to a versioned history
   * @param source the file, or the name of the work
   * @param state Running, Applied, Reverting or Reverted
   * @param finishedAt null if it has not finished, or another tool ran it and kept no time
   * @param methods the methods of its plan, or how it came to count as applied
   * @param revertibleUntil null if it cannot be reverted
   */
  public record Entry(
      String version,
      String source,
      String state,
      @Nullable Instant finishedAt,
      @Nullable Duration took,
      List<String> methods,
      @Nullable Instant revertibleUntil) {}
}
