package io.tablewright.script.folder;

import com.fasterxml.jackson.annotation.JsonProperty;

/**
 * The tool whose conventions a folder of migration files follows. The names are part of the API.
 */
public enum VersionFormat {
  /** Recognised from the files' names and markers. */
  @JsonProperty("Auto")
  Auto,
  @JsonProperty("Flyway")
  Flyway,
  @JsonProperty("GolangMigrate")
  GolangMigrate,
  @JsonProperty("Goose")
  Goose,
  @JsonProperty("Dbmate")
  Dbmate,
  /** Every {@code .sql} file is a version, in the natural order of the paths. */
  @JsonProperty("Plain")
  Plain;

  /** The name that the tool's users know, for messages. */
  public String toolName() {
    return switch (this) {
      case Flyway -> "Flyway";
      case GolangMigrate -> "golang-migrate";
      case Goose -> "goose";
      case Dbmate -> "dbmate";
      case Auto, Plain -> "plain SQL";
    };
  }
}
