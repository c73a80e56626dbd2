package io.tablewright.transfer.hook;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.Optional;

/**
 * Calls the application before and after a cutover, so that it can pause and resume its writers.
 */
public interface Hooks {
  Hooks NONE =
      new Hooks() {
        @Override
        public boolean areSet() {
          return false;
        }

        @Override
        public Optional<String> call(Event event, String attempt) {
          return Optional.empty();
        }
      };

  /** When a hook is called. The names are part of the API. */
  enum Event {
    @JsonProperty("BeforeFence")
    BeforeFence,
    @JsonProperty("AfterSwitch")
    AfterSwitch,
    @JsonProperty("AfterAbort")
    AfterAbort
  }

  boolean areSet();

  /**
   * Calls the event's hook. Returns why the call failed, such as "answered 503", or nothing if it
   * succeeded.
   *
   * @param attempt identifies the cutover attempt, and is equal in all calls about that attempt
   */
  Optional<String> call(Event event, String attempt);

  /** Throws a {@code Problem} if the hooks cannot be called as they are set. Calls none of them. */
  default void check() {}

  /** The hooks for the revert of the work. */
  default Hooks reversed() {
    return this;
  }
}
