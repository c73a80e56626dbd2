package io.tablewright.common.concurrent;

import java.time.Instant;
import java.time.InstantSource;

/**
 * A clock for measuring durations, which an adjustment of the system time does not move. Its
 * instants can be compared only with each other. Timing policies take an {@link InstantSource}, so
 * that tests can pass a clock that they set.
 */
public enum MonotonicClock implements InstantSource {
  INSTANCE;

  @Override
  public Instant instant() {
    return Instant.EPOCH.plusNanos(System.nanoTime());
  }
}
