package io.tablewright.script.record;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.migration.request.DdlSettings;
import io.tablewright.script.folder.VersionFormat;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * What a script's statements have left in their session. Values are stored, and not the statements
 * that set them, because {@code SET @id = LAST_INSERT_ID()} would not give the same value twice.
 *
 * @param settings the system variables that have been set
 * @param variables the user variables, by their names in lower case
 * @param prepared the text of each prepared statement, by its name in lower case
 */
public record SessionState(
    @JsonProperty("settings") Map<String, String> settings,
    @JsonProperty("variables") Map<String, Value> variables,
    @JsonProperty("prepared") Map<String, String> prepared,
    @JsonProperty("lastInsertId") String lastInsertId) {
  public static final SessionState NONE = new SessionState(Map.of(), Map.of(), Map.of(), "0");

  /**
   * A user variable that is not NULL.
   *
   * @param type as JSON_TYPE names it
   * @param hex the value's bytes, which for a number are its digits
   */
  public record Value(
      @JsonProperty("type") String type,
      @JsonProperty("collation") String collation,
      @JsonProperty("hex") String hex) {}

  /** The settings under which table changes are planned. */
  public DdlSettings ddlSettings() {
    return new DdlSettings(
        !settings.getOrDefault("foreign_key_checks", "1").equals("0"),
        settings.getOrDefault("character_set_client", DdlSettings.DEFAULT.clientCharset()),
        settings.getOrDefault("collation_connection", DdlSettings.DEFAULT.collation()));
  }

  /** What the next file starts with, when its tool runs both files on one connection. */
  public SessionState leftFor(VersionFormat format) {
    return switch (format) {
      case GolangMigrate, Goose, Dbmate -> this;
      case Flyway -> {
        Map<String, String> kept = new TreeMap<>(settings);
        kept.keySet().removeAll(Set.of("foreign_key_checks", "sql_safe_updates"));
        yield new SessionState(kept, Map.of(), prepared, lastInsertId);
      }
      case Plain, Auto -> NONE;
    };
  }
}
