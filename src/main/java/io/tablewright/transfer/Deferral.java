package io.tablewright.transfer;

import com.fasterxml.jackson.annotation.JsonProperty;

/** Whether a target's ordinary indexes are built after the copy. The names are part of the API. */
public enum Deferral {
  /** For a large table, unless a replica would be held up by the build. */
  @JsonProperty("Auto")
  Auto,
  @JsonProperty("Always")
  Always,
  @JsonProperty("Never")
  Never
}
