package io.tablewright.transfer.throttle;

/** Why work is being held back, with the reading. */
public record ThrottleState(Cause cause, String message) {
  /** The names are the reasons of a condition, and part of the API. */
  public enum Cause {
    ReplicaLag,
    ThreadsRunning,
    Query,
    RowsPerSecond,
    NoReading
  }
}
