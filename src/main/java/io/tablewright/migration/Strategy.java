package io.tablewright.migration;

import com.fasterxml.jackson.annotation.JsonProperty;

/** How a table is altered. The names are part of the API. */
public enum Strategy {
  /** On the table itself where only its metadata changes, and otherwise by copy. */
  @JsonProperty("Auto")
  Auto,
  @JsonProperty("Copy")
  Copy,
  /** By the plain statement, whatever that costs. */
  @JsonProperty("Direct")
  Direct
}
