package io.tablewright.script.tool;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.folder.VersionFolder;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The table in which another tool records the versions that it has applied.
 *
 * <p>The {@code mark} methods send only data statements, and each is safe to repeat. The caller
 * provides the transaction, and holds the lock of {@link #lockName}.
 */
public interface ToolHistory {
  /**
   * What the table says.
   *
   * @param applied the versions that have a row, by {@link VersionFile#version}
   * @param baseline the version up to which everything counts as applied
   * @param dirty the version that was started and has not succeeded
   */
  record State(
      Map<String, Applied> applied,
      Optional<String> baseline,
      Optional<String> dirty,
      List<String> warnings) {
    static final State EMPTY = new State(Map.of(), Optional.empty(), Optional.empty(), List.of());

    public State {
      applied = Collections.unmodifiableMap(new LinkedHashMap<>(applied));
      warnings = List.copyOf(warnings);
    }
  }

  /**
   * One applied version, with its time and duration if the tool stores them.
   *
   * @param edited whether the stored checksum differs from the file's
   */
  record Applied(String version, boolean edited, @Nullable Instant at, @Nullable Duration took) {}

  /**
   * Empty for a plain folder, which belongs to no tool.
   *
   * @param table the table's name, or empty for the tool's default
   */
  static Optional<ToolHistory> of(VersionFolder folder, String database, String table) {
    Function<String, TableName> named =
        usual -> new TableName(database, table.isEmpty() ? usual : table);
    return switch (folder.format()) {
      case Flyway -> Optional.of(new FlywayHistory(folder, named.apply("flyway_schema_history")));
      case GolangMigrate ->
          Optional.of(new GolangMigrateHistory(folder, named.apply("schema_migrations")));
      case Goose -> Optional.of(new GooseHistory(folder, named.apply("goose_db_version")));
      case Dbmate -> Optional.of(new DbmateHistory(folder, named.apply("schema_migrations")));
      case Auto, Plain -> Optional.empty();
    };
  }

  TableName table();

  /** The name that the tool passes to GET_LOCK while it migrates, if it takes a lock. */
  Optional<String> lockName();

  /** A missing table is an empty state. Throws a {@link Problem} for another tool's table. */
  State read(Session session);

  /** Creates the table as the tool does, unless it exists. */
  void create(Session session);

  /** Writes the row that stops the tool while the file runs, if the tool has such a row. */
  void markStarted(Session session, VersionFile file);

  /** Records the file as applied, in place of the row of {@link #markStarted}. */
  void markApplied(Session session, VersionFile file, Duration took);

  /**
   * Makes the version pending again, after a cancel or a revert. A repeatable file keeps the rows
   * of its earlier runs.
   *
   * @param previousApplied the newest version that remains applied
   */
  void markNotApplied(Session session, String version, Optional<String> previousApplied);

  /** Makes the tool regard every version up to this one as applied. */
  void markBaseline(Session session, String version);
}
