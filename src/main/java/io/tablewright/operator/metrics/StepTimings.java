package io.tablewright.operator.metrics;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.common.Json;
import io.tablewright.transfer.progress.JobListener.TimedStep;
import java.time.Duration;

/** An immutable set of histograms, one for each step that the engine times. */
public record StepTimings(
    @JsonProperty("chunk") DurationHistogram chunk,
    @JsonProperty("sync") DurationHistogram sync,
    @JsonProperty("stall") DurationHistogram stall) {
  public static final StepTimings NONE =
      new StepTimings(DurationHistogram.EMPTY, DurationHistogram.EMPTY, DurationHistogram.EMPTY);

  public StepTimings {
    requireNonNull(chunk);
    requireNonNull(sync);
    requireNonNull(stall);
  }

  /** Returns the timings that hold just this one measurement. */
  public static StepTimings of(TimedStep step, Duration duration) {
    DurationHistogram measured = DurationHistogram.of(duration);
    return switch (step) {
      case CHUNK -> new StepTimings(measured, NONE.sync, NONE.stall);
      case SYNC -> new StepTimings(NONE.chunk, measured, NONE.stall);
      case STALL -> new StepTimings(NONE.chunk, NONE.sync, measured);
    };
  }

  /** Reads stored timings. Unreadable ones count as none, because metrics must never stop a job. */
  public static StepTimings parse(String json) {
    try {
      return requireNonNullElse(Json.read(json, StepTimings.class), NONE);
    } catch (IllegalArgumentException _unreadable) {
      return NONE;
    }
  }

  public StepTimings plus(StepTimings other) {
    return new StepTimings(chunk.plus(other.chunk), sync.plus(other.sync), stall.plus(other.stall));
  }

  /**
   * Returns what was measured after {@code earlier}, which is an older reading of the same totals.
   */
  public StepTimings since(StepTimings earlier) {
    return new StepTimings(
        chunk.since(earlier.chunk), sync.since(earlier.sync), stall.since(earlier.stall));
  }
}
