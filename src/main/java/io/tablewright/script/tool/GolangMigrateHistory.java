package io.tablewright.script.tool;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.folder.VersionFolder;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.zip.CRC32;

/** golang-migrate's table, whose only row holds the newest version that was started. */
record GolangMigrateHistory(VersionFolder folder, @Override TableName table)
    implements ToolHistory {
  private static final int LOCK_MULTIPLIER = 1_486_364_155;

  /** The version is -1 after the down file of the first version has failed. */
  private record Newest(long version, boolean dirty) {}

  @Override
  public Optional<String> lockName() {
    CRC32 crc = new CRC32();
    crc.update((table.database() + ":" + table.table()).getBytes(UTF_8));
    return Optional.of(Integer.toUnsignedString((int) crc.getValue() * LOCK_MULTIPLIER));
  }

  @Override
  public State read(Session session) {
    if (!HistoryTables.exists(session, table, folder.format(), List.of("version", "dirty"))) {
      return State.EMPTY;
    }
    return newest(session).map(this::toState).orElse(State.EMPTY);
  }

  private State toState(Newest row) {
    if (row.version() < 0) {
      return new State(
          Map.of(),
          Optional.empty(),
          folder.files().stream()
              .findFirst()
              .map(VersionFile::version)
              .filter(_first -> row.dirty()),
          List.of());
    }
    String version = Long.toString(row.version());
    List<String> upTo =
        HistoryTables.filesUpTo(folder, version).stream().map(VersionFile::version).toList();
    List<String> warnings =
        upTo.contains(version)
            ? List.of()
            : List.of(
                "%s is at version %s, which has no up file in the folder."
                    .formatted(table, version));
    Optional<String> before =
        upTo.stream()
            .filter(earlier -> !earlier.equals(version))
            .reduce((_earlier, later) -> later);
    return row.dirty()
        ? new State(Map.of(), before, Optional.of(version), warnings)
        : new State(Map.of(), Optional.of(version), Optional.empty(), warnings);
  }

  @Override
  public void create(Session session) {
    session.execute(
        "CREATE TABLE IF NOT EXISTS %s (version BIGINT NOT NULL PRIMARY KEY, dirty BOOLEAN NOT NULL)"
            .formatted(table.sql()));
  }

  @Override
  public void markStarted(Session session, VersionFile file) {
    long version = Long.parseLong(file.version());
    if (newest(session).filter(row -> row.version() >= version).isEmpty()) {
      replace(session, version, true);
    }
  }

  @Override
  public void markApplied(Session session, VersionFile file, Duration took) {
    markBaseline(session, file.version());
  }

  @Override
  public void markNotApplied(Session session, String version, Optional<String> previousApplied) {
    if (session.execute(
            "DELETE FROM %s WHERE version = %d".formatted(table.sql(), Long.parseLong(version)))
        > 0) {
      previousApplied.ifPresent(previous -> replace(session, Long.parseLong(previous), false));
    }
  }

  @Override
  public void markBaseline(Session session, String version) {
    long number = Long.parseLong(version);
    if (newest(session).filter(row -> row.version() > number).isEmpty()) {
      replace(session, number, false);
    }
  }

  private Optional<Newest> newest(Session session) {
    List<Newest> rows =
        session.query(
            "SELECT CAST(version AS SIGNED), dirty FROM %s LIMIT 2".formatted(table.sql()),
            row -> new Newest(row.number(0), row.flag(1)));
    if (rows.size() > 1) {
      throw Problem.needsAction(
              Reason.HistoryConflict,
              "%s has several rows, but golang-migrate keeps one.".formatted(table))
          .withRemedy("Keep only the row of the newest version that was applied.");
    }
    return rows.stream().findFirst();
  }

  private void replace(Session session, long version, boolean dirty) {
    session.execute(
        "DELETE FROM %1$s; INSERT INTO %1$s (version, dirty) VALUES (%2$d, %3$b)"
            .formatted(table.sql(), version, dirty));
  }
}
