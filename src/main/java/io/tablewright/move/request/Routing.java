package io.tablewright.move.request;

import java.util.Map;

/** Tells applications where their rows now live. */
public interface Routing {
  Routing NONE =
      new Routing() {
        @Override
        public void check() {}

        @Override
        public void publish(Map<String, String> tables) {}
      };

  /**
   * Throws a Problem if publishing would fail now. It is asked just before the sources are locked.
   */
  void check();

  /**
   * Called once the sources are fenced for good, and again until it has returned normally.
   *
   * @param tables the name on the targets of each table that is moved, or none if all are,
   *     unchanged
   */
  void publish(Map<String, String> tables);

  /** The routing for the way back. */
  default Routing reversed() {
    return this;
  }

  default Hooks hooks() {
    return Hooks.NONE;
  }
}
