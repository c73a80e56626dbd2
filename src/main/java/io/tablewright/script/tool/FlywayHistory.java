package io.tablewright.script.tool;

import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.script.folder.FlywayFiles;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.folder.VersionFolder;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Flyway's table, which is a log: a later row of type DELETE or UNDO_SQL takes back a version's
 * earlier rows, and a repeatable file has a row for each run.
 */
final class FlywayHistory implements ToolHistory {
  private static final List<String> COLUMNS =
      List.of(
          "installed_rank",
          "version",
          "description",
          "type",
          "script",
          "checksum",
          "installed_by",
          "installed_on",
          "execution_time",
          "success");
  private static final int DESCRIPTION_LENGTH = 200;
  private static final int SCRIPT_LENGTH = 1000;
  private static final String BASELINE = "BASELINE";
  private static final String BASELINE_TEXT = "<< Flyway Baseline >>";

  /** A row, whose version is spelled as in {@link VersionFile#version}. */
  private record LogRow(
      long rank,
      String version,
      String type,
      @Nullable Integer checksum,
      Instant at,
      Duration took,
      boolean success) {
    boolean takesBack() {
      return success && (type.equals("DELETE") || type.startsWith("UNDO_"));
    }

    boolean isRepeatable() {
      return version.startsWith(VersionFile.REPEATABLE_PREFIX);
    }
  }

  private final VersionFolder folder;
  private final TableName table;
  private final Map<String, VersionFile> files = new HashMap<>();
  private final Map<String, VersionFile> baselineFiles = new HashMap<>();

  /** The versions of the repeatable files, by their descriptions as the table holds them. */
  private final Map<String, String> repeatables = new HashMap<>();

  FlywayHistory(VersionFolder folder, TableName table) {
    this.folder = folder;
    this.table = table;
    for (VersionFile file : folder.files()) {
      (file.kind() == VersionFile.Kind.BASELINE ? baselineFiles : files).put(file.version(), file);
      if (file.kind() == VersionFile.Kind.REPEATABLE) {
        repeatables.put(storedDescription(file), file.version());
      }
    }
  }

  @Override
  public TableName table() {
    return table;
  }

  @Override
  public Optional<String> lockName() {
    return Optional.of("Flyway-" + table.sql().hashCode());
  }

  @Override
  public State read(Session session) {
    if (!HistoryTables.exists(session, table, folder.format(), COLUMNS)) {
      return State.EMPTY;
    }
    Map<String, Applied> applied = new LinkedHashMap<>();
    List<String> baselines = new ArrayList<>();
    Set<String> failed = new LinkedHashSet<>();
    for (LogRow row : rows(session, "TRUE")) {
      if (!row.success()) {
        failed.add(row.version());
        continue;
      }
      failed.remove(row.version());
      if (row.takesBack()) {
        applied.remove(row.version());
        continue;
      }
      if (row.type().endsWith(BASELINE)) {
        baselines.add(row.version());
      }
      if (!row.type().equals(BASELINE)) {
        applied.put(row.version(), new Applied(row.version(), isEdited(row), row.at(), row.took()));
      }
    }
    return new State(
        applied, baselines.stream().max(folder::compare), failed.stream().findFirst(), List.of());
  }

  private boolean isEdited(LogRow row) {
    VersionFile file = (row.type().endsWith(BASELINE) ? baselineFiles : files).get(row.version());
    Integer stored = row.checksum();
    // Flyway also accepts a repeatable file's checksum from before its placeholders were replaced.
    return file != null
        && stored != null
        && stored != file.checksum()
        && stored != FlywayFiles.checksum(file.wholeText());
  }

  @Override
  public void create(Session session) {
    session.execute(
        """
        CREATE TABLE IF NOT EXISTS %s (
          installed_rank INT NOT NULL PRIMARY KEY,
          version VARCHAR(50),
          description VARCHAR(%d) NOT NULL,
          type VARCHAR(20) NOT NULL,
          script VARCHAR(%d) NOT NULL,
          checksum INT,
          installed_by VARCHAR(100) NOT NULL,
          installed_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP,
          execution_time INT NOT NULL,
          success BOOL NOT NULL,
          INDEX %s (success)
        ) ENGINE=InnoDB\
        """
            .formatted(
                table.sql(),
                DESCRIPTION_LENGTH,
                SCRIPT_LENGTH,
                Sql.name(table.table() + "_s_idx")));
  }

  @Override
  public void markStarted(Session session, VersionFile file) {
    List<LogRow> rows = rowsOf(session, file.version());
    if (rows.stream().allMatch(LogRow::success) && !isApplied(rows)) {
      insert(session, file, Duration.ZERO, false);
    }
  }

  @Override
  public void markApplied(Session session, VersionFile file, Duration took) {
    List<LogRow> rows = rowsOf(session, file.version());
    delete(session, rows.stream().filter(row -> !row.success()));
    if (!isApplied(rows)) {
      insert(session, file, took, true);
    }
  }

  @Override
  public void markNotApplied(Session session, String version, Optional<String> previousApplied) {
    delete(
        session,
        rowsOf(session, version).stream()
            .filter(row -> row.isRepeatable() ? !row.success() : !row.type().equals(BASELINE)));
  }

  @Override
  public void markBaseline(Session session, String version) {
    delete(
        session,
        rows(session, "NOT success").stream()
            .filter(row -> folder.compare(row.version(), version) <= 0));
    State state = read(session);
    Predicate<String> covered =
        each ->
            state.applied().containsKey(each)
                || state
                    .baseline()
                    .filter(baseline -> folder.compare(each, baseline) <= 0)
                    .isPresent();
    if (!covered.test(version)
        || !HistoryTables.filesUpTo(folder, version).stream()
            .map(VersionFile::version)
            .allMatch(covered)) {
      insert(
          session,
          List.of(
              Sql.text(version),
              Sql.text(BASELINE_TEXT),
              Sql.text(BASELINE),
              Sql.text(BASELINE_TEXT),
              "NULL",
              "0",
              "TRUE"));
    }
  }

  /** Whether one version's rows say that its file, as it is now, need not run. */
  private boolean isApplied(List<LogRow> rows) {
    return rows.stream()
        .filter(LogRow::success)
        .reduce((_earlier, later) -> later)
        .filter(last -> !last.takesBack() && !(last.isRepeatable() && isEdited(last)))
        .isPresent();
  }

  private List<LogRow> rowsOf(Session session, String version) {
    // The table may spell the version with more zeros, so only its other digits select the rows.
    String condition =
        version.startsWith(VersionFile.REPEATABLE_PREFIX)
            ? "version IS NULL"
            : "REPLACE(REPLACE(version, '0', ''), '.', '') = "
                + Sql.text(version.replaceAll("[0.]", ""));
    return rows(session, condition).stream().filter(row -> row.version().equals(version)).toList();
  }

  private List<LogRow> rows(Session session, String condition) {
    return session.query(
        ("SELECT installed_rank, version, CONVERT(description USING utf8mb4), type, checksum,"
             + " FLOOR(UNIX_TIMESTAMP(installed_on)), execution_time, success FROM %s WHERE type <>"
             + " 'SCHEMA' AND %s ORDER BY installed_rank")
            .formatted(table.sql(), condition),
        row ->
            new LogRow(
                row.number(0),
                row.bytes(1) == null
                    ? repeatables.getOrDefault(
                        row.text(2), VersionFile.REPEATABLE_PREFIX + row.text(2))
                    : HistoryTables.canonical(folder, table, row.text(1)),
                row.text(3),
                row.bytes(4) == null ? null : (int) row.number(4),
                Instant.ofEpochSecond(row.number(5)),
                Duration.ofMillis(row.number(6)),
                row.flag(7)));
  }

  private void insert(Session session, VersionFile file, Duration took, boolean success) {
    String path = file.path();
    insert(
        session,
        List.of(
            file.kind() == VersionFile.Kind.REPEATABLE
                ? "NULL"
                : Sql.text(FlywayFiles.storedVersion(file)),
            Sql.text(storedDescription(file)),
            Sql.text(file.kind() == VersionFile.Kind.BASELINE ? "SQL_BASELINE" : "SQL"),
            Sql.text(
                path.length() <= SCRIPT_LENGTH
                    ? path
                    : "..." + path.substring(path.length() - SCRIPT_LENGTH + 3)),
            Integer.toString(file.checksum()),
            Long.toString(Math.min(took.toMillis(), Integer.MAX_VALUE)),
            Boolean.toString(success)));
  }

  private void insert(Session session, List<String> values) {
    long rank = session.number("SELECT COALESCE(MAX(installed_rank), 0) + 1 FROM " + table.sql());
    session.execute(
        ("INSERT INTO %s (installed_rank, installed_by, version, description, type, script,"
                + " checksum, execution_time, success) VALUES (%d, SUBSTRING_INDEX(USER(), '@', 1),"
                + " %s)")
            .formatted(table.sql(), rank, String.join(", ", values)));
  }

  private void delete(Session session, Stream<LogRow> rows) {
    String ranks = rows.map(row -> Long.toString(row.rank())).collect(joining(", "));
    if (!ranks.isEmpty()) {
      session.execute("DELETE FROM %s WHERE installed_rank IN (%s)".formatted(table.sql(), ranks));
    }
  }

  private static String storedDescription(VersionFile file) {
    String text = file.description();
    return text.length() <= DESCRIPTION_LENGTH
        ? text
        : text.substring(0, DESCRIPTION_LENGTH - 3) + "...";
  }
}
