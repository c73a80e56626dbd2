package io.tablewright.move.journal;

import com.fasterxml.jackson.annotation.JsonProperty;

/** How a source is made to refuse writes. The names are stored in the journal. */
public enum FenceKind {
  /** The source stays in service: the work is a clone, or a revert that takes no table away. */
  @JsonProperty("NONE")
  NONE,
  /** One RENAME TABLE gives all moved tables their retained names. */
  @JsonProperty("RENAME")
  RENAME,
  /** Triggers refuse writes once a row of the fence table is set. */
  @JsonProperty("TRIGGERS")
  TRIGGERS
}
