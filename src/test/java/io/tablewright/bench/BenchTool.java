package io.tablewright.bench;

import java.util.Map;
import java.util.function.Function;

/**
 * A tool to benchmark, with its settings.
 *
 * @param program the executable that must be on PATH, or empty if none is needed
 * @param prepare does the untimed setup, and returns the timed part
 */
record BenchTool(String name, String program, Function<BenchDatabases, TimedRun> prepare) {
  /** The timed part of a run. */
  interface TimedRun {
    Map<Measurement, Double> run();
  }

  boolean isAvailable() {
    return program.isEmpty() || Program.isOnPath(program);
  }
}
