package io.tablewright.migration;

import com.fasterxml.jackson.annotation.JsonProperty;

/**
 * The {@code strategy} field of a SchemaMigration: how its tables are altered. The names are part
 * of the API.
 */
public enum Strategy {
  /** Alters the table in place if only its metadata changes, and copies it otherwise. */
  @JsonProperty("Auto")
  Auto,
  /** Copies each altered table into a shadow table, even if an in-place change would do. */
  @JsonProperty("Copy")
  Copy,
  /** Runs the user's statement on the live table, however long that blocks writers. */
  @JsonProperty("Direct")
  Direct
}
