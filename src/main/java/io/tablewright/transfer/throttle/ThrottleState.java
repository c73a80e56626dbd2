package io.tablewright.transfer.throttle;

/**
 * Why a job is paused or slowed down. The message gives the measurement and the limit, for the
 * user.
 */
public record ThrottleState(Cause cause, String message) {
  /** The constants' names are the reasons of a status condition, and so are part of the API. */
  public enum Cause {
    ReplicaLag,
    ThreadsRunning,
    Query,
    RowsPerSecond,
    NoReading,
    HistoryLength,
    FlowControl
  }
}
