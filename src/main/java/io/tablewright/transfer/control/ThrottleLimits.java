package io.tablewright.transfer.control;

import com.fasterxml.jackson.annotation.JsonProperty;

/**
 * The limits above which the throttle pauses or slows a job. Zero, or an empty text, is no limit.
 *
 * @param query pauses the job while it returns a number above zero on any source
 */
public record ThrottleLimits(
    @JsonProperty("maxReplicaLagMillis") long maxReplicaLagMillis,
    @JsonProperty("maxThreadsRunning") int maxThreadsRunning,
    @JsonProperty("maxRowsPerSecond") long maxRowsPerSecond,
    @JsonProperty("query") String query,
    @JsonProperty("maxHistoryLength") long maxHistoryLength) {
  public static final ThrottleLimits NONE = new ThrottleLimits(0, 0, 0, "");

  /** Limits that leave InnoDB's history list unwatched. */
  public ThrottleLimits(
      long maxReplicaLagMillis, int maxThreadsRunning, long maxRowsPerSecond, String query) {
    this(maxReplicaLagMillis, maxThreadsRunning, maxRowsPerSecond, query, 0);
  }

  public ThrottleLimits withoutQuery() {
    return new ThrottleLimits(
        maxReplicaLagMillis, maxThreadsRunning, maxRowsPerSecond, "", maxHistoryLength);
  }
}
