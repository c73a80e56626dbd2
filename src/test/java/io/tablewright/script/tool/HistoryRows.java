package io.tablewright.script.tool;

import io.tablewright.script.folder.VersionFormat;
import io.tablewright.testing.TestDatabase;
import java.util.ArrayList;
import java.util.List;

/**
 * Dumps a history table without what differs between two runs: times, durations and the account.
 */
public final class HistoryRows {
  private HistoryRows() {}

  public static List<String> of(TestDatabase database, VersionFormat format) {
    String table = table(format);
    String columns =
        switch (format) {
          case Flyway ->
              "installed_rank, version, description, type, script, checksum, installed_by ="
                  + " DATABASE(), success";
          case Goose ->
              "id, version_id, is_applied, ABS(TIMESTAMPDIFF(MINUTE, tstamp, NOW())) < 30";
          default -> "*";
        };
    List<String> lines =
        new ArrayList<>(
            database.query("SHOW CREATE TABLE " + table).get(0).get(1).lines().toList());
    database
        .query("SELECT %s FROM %s ORDER BY 1".formatted(columns, table))
        .forEach(row -> lines.add(row.toString()));
    return lines;
  }

  public static String table(VersionFormat format) {
    return switch (format) {
      case Flyway -> "flyway_schema_history";
      case Goose -> "goose_db_version";
      default -> "schema_migrations";
    };
  }
}
