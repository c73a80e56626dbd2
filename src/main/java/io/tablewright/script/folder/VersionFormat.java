package io.tablewright.script.folder;

/**
 * The tool whose conventions a folder of migration files follows. The names are part of the API.
 */
public enum VersionFormat {
  /** Recognised from the files' names and markers. */
  Auto,
  Flyway,
  GolangMigrate,
  Goose,
  Dbmate,
  /** Every {@code .sql} file is a version, in the natural order of the paths. */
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
