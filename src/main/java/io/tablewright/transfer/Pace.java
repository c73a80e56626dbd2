package io.tablewright.transfer;

import com.fasterxml.jackson.annotation.JsonProperty;

/**
 * How much a job may slow the application down for the sake of its own speed. The names are part of
 * the API.
 */
public enum Pace {
  @JsonProperty("Fastest")
  Fastest,
  @JsonProperty("Balanced")
  Balanced,
  @JsonProperty("Gentle")
  Gentle
}
