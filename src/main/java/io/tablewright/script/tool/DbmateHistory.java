package io.tablewright.script.tool;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.script.folder.DbmateFiles;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.folder.VersionFolder;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * dbmate's table, which has a row for each applied version. dbmate has no lock and no failed state.
 */
record DbmateHistory(VersionFolder folder, @Override TableName table) implements ToolHistory {
  @Override
  public Optional<String> lockName() {
    return Optional.empty();
  }

  @Override
  public State read(Session session) {
    if (!HistoryTables.exists(session, table, folder.format(), List.of("version"))) {
      return State.EMPTY;
    }
    Map<String, Applied> applied = new LinkedHashMap<>();
    for (String stored :
        session.query(
            "SELECT version FROM %s ORDER BY version".formatted(table.sql()), row -> row.text(0))) {
      String version = HistoryTables.canonical(folder, table, stored);
      applied.put(version, new Applied(version, false, null, null));
    }
    List<String> warnings =
        folder.files().stream()
            .filter(
                file ->
                    applied.containsKey(file.version()) && DbmateFiles.countUpSections(file) > 1)
            .map(
                file ->
                    ("%s has several up sections, and dbmate records such a file after the first."
                            + " If dbmate applied it, check that the later sections are in effect.")
                        .formatted(file.path()))
            .toList();
    return new State(applied, Optional.empty(), Optional.empty(), warnings);
  }

  @Override
  public void create(Session session) {
    session.execute(
        "CREATE TABLE IF NOT EXISTS %s (version VARCHAR(128) PRIMARY KEY)".formatted(table.sql()));
  }

  @Override
  public void markStarted(Session session, VersionFile file) {
    // dbmate has no row for a version that has not finished.
  }

  @Override
  public void markApplied(Session session, VersionFile file, Duration took) {
    session.execute(
        "INSERT INTO %1$s (version) SELECT %2$s FROM DUAL WHERE NOT EXISTS (SELECT 1 FROM %1$s WHERE version = %2$s)"
            .formatted(table.sql(), Sql.text(file.version())));
  }

  @Override
  public void markNotApplied(Session session, String version, Optional<String> previousApplied) {
    session.execute("DELETE FROM %s WHERE version = %s".formatted(table.sql(), Sql.text(version)));
  }

  @Override
  public void markBaseline(Session session, String version) {
    HistoryTables.filesUpTo(folder, version)
        .forEach(file -> markApplied(session, file, Duration.ZERO));
  }
}
