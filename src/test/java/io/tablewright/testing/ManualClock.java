package io.tablewright.testing;

import java.time.Instant;
import java.time.InstantSource;

/** A clock that stands still until the test advances it. */
public final class ManualClock implements InstantSource {
  private Instant now = Instant.parse("2026-01-01T00:00:00Z");

  @Override
  public synchronized Instant instant() {
    return now;
  }

  public synchronized void advanceMillis(long millis) {
    now = now.plusMillis(millis);
  }
}
