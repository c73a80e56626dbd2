package io.tablewright.move.request;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.Optional;

/** Lets an application pause and resume its writers around a cutover. */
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

  /** The names are part of the API. */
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
   * Returns why the call did not succeed, if it did not.
   *
   * @param attempt the same for every call about one attempt to cut over
   */
  Optional<String> call(Event event, String attempt);
}
