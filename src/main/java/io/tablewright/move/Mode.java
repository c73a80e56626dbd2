package io.tablewright.move;

import com.fasterxml.jackson.annotation.JsonProperty;

/** What a move does with the source. The names are part of the API. */
public enum Mode {
  @JsonProperty("Move")
  Move,
  /** Leaves it in service. */
  @JsonProperty("Clone")
  Clone,
  /** Only compares it with a copy that exists. */
  @JsonProperty("Verify")
  Verify;

  /** Part of work ids and plan hashes, so the text must stay as it is. */
  public String identity() {
    return switch (this) {
      case Move -> "Move";
      case Clone -> "Clone";
      case Verify -> "Verify";
    };
  }
}
