package io.tablewright.move;

import com.fasterxml.jackson.annotation.JsonProperty;

/** Whether a ShardMove moves, clones or only compares rows. The names are part of the API. */
public enum Mode {

  /** Copies the rows, fences the source and publishes the routing. */
  @JsonProperty("Move")
  Move,
  /** Copies the rows, and leaves the source in service. */
  @JsonProperty("Clone")
  Clone,
  /** Compares the source with an existing copy, and changes neither. */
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
