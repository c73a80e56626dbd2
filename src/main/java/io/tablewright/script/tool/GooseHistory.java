package io.tablewright.script.tool;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.folder.VersionFolder;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * goose's table. Old releases of goose add a row for a rollback, so a version's last row decides.
 * goose has no failed state, and no lock on MySQL.
 */
record GooseHistory(VersionFolder folder, @Override TableName table) implements ToolHistory {
  /** goose's sessions have the server's time zone, and its column stores none. */
  private static final String NOW = "CONVERT_TZ(NOW(), @@SESSION.time_zone, @@GLOBAL.time_zone)";

  @Override
  public Optional<String> lockName() {
    return Optional.empty();
  }

  @Override
  public State read(Session session) {
    if (!HistoryTables.exists(
        session, table, folder.format(), List.of("id", "version_id", "is_applied", "tstamp"))) {
      return State.EMPTY;
    }
    Map<String, Applied> applied = new LinkedHashMap<>();
    session.stream(
        ("SELECT version_id, is_applied, FLOOR(UNIX_TIMESTAMP(CONVERT_TZ(tstamp,"
             + " @@GLOBAL.time_zone, @@SESSION.time_zone))) FROM %s WHERE version_id > 0 ORDER BY"
             + " id")
            .formatted(table.sql()),
        row -> {
          String version = row.text(0);
          applied.remove(version);
          if (row.flag(1)) {
            applied.put(
                version,
                new Applied(
                    version,
                    false,
                    row.flag(2) ? Instant.ofEpochSecond(row.number(2)) : null,
                    null));
          }
        });
    return new State(applied, Optional.empty(), Optional.empty(), List.of());
  }

  @Override
  public void create(Session session) {
    session.execute(
        ("CREATE TABLE IF NOT EXISTS %s (id BIGINT UNSIGNED NOT NULL AUTO_INCREMENT, version_id"
                + " BIGINT NOT NULL, is_applied BOOLEAN NOT NULL, tstamp DATETIME NULL DEFAULT"
                + " CURRENT_TIMESTAMP, PRIMARY KEY (id))")
            .formatted(table.sql()));
    if (session.number("SELECT EXISTS (SELECT 1 FROM %s)".formatted(table.sql())) == 0) {
      insert(session, 0);
    }
  }

  @Override
  public void markStarted(Session session, VersionFile file) {
    // goose has no row for a version that has not finished.
  }

  @Override
  public void markApplied(Session session, VersionFile file, Duration took) {
    long version = Long.parseLong(file.version());
    if (!session
        .first(
            "SELECT is_applied FROM %s WHERE version_id = %d ORDER BY id DESC LIMIT 1"
                .formatted(table.sql(), version),
            row -> row.flag(0))
        .orElse(false)) {
      insert(session, version);
    }
  }

  @Override
  public void markNotApplied(Session session, String version, Optional<String> previousApplied) {
    session.execute(
        "DELETE FROM %s WHERE version_id = %d".formatted(table.sql(), Long.parseLong(version)));
  }

  @Override
  public void markBaseline(Session session, String version) {
    HistoryTables.filesUpTo(folder, version)
        .forEach(file -> markApplied(session, file, Duration.ZERO));
  }

  private void insert(Session session, long version) {
    session.execute(
        "INSERT INTO %s (version_id, is_applied, tstamp) VALUES (%d, TRUE, %s)"
            .formatted(table.sql(), version, NOW));
  }
}
