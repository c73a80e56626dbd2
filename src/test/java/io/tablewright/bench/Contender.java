package io.tablewright.bench;

import java.util.Map;
import java.util.function.Function;

/**
 * A tool with its settings.
 *
 * @param program what must be on PATH, or empty
 * @param prepare does what is not timed, and returns what is
 */
record Contender(String name, String program, Function<BenchDatabases, Attempt> prepare) {
  /** The timed part of a run. */
  interface Attempt {
    Map<Figure, Double> run();
  }

  boolean isAvailable() {
    return program.isEmpty() || Program.isOnPath(program);
  }
}
