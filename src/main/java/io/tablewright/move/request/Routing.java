package io.tablewright.move.request;

import io.tablewright.transfer.hook.Hooks;
import java.util.List;
import java.util.Map;

/** Publishes where the moved rows are, so that applications can switch to the targets. */
public interface Routing {
  Routing NONE =
      new Routing() {
        @Override
        public void check() {}

        @Override
        public void publish(Map<String, String> tables) {}
      };

  /**
   * Throws a {@code Problem} if publishing would fail now. Called when the move is prepared, and
   * before each cutover attempt locks the sources.
   */
  void check();

  /**
   * Points applications at the targets. Called once the cutover is decided, and again until it has
   * returned normally, so it must be idempotent.
   *
   * @param tables each moved table's name on the targets, by its name on the sources; empty if
   *     every table moves under its own name
   */
  void publish(Map<String, String> tables);

  default Disconnection disconnection() {
    return Disconnection.NONE;
  }

  /** Warnings about the routing, for the plan. */
  default List<String> notes() {
    return List.of();
  }

  /** The routing for a revert, which points applications back at the sources. */
  default Routing reversed() {
    return this;
  }

  default Hooks hooks() {
    return Hooks.NONE;
  }
}
