package io.tablewright.ledger;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.common.Json;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Copies the ledger's rows of completed migrations along with the tables of a move or a backup, so
 * that those migrations do not run again on the target.
 */
public final class MigrationHistory {
  private static final String COLUMNS =
      "work, format, kind, namespace, name, `change`, stage, epoch, prepared, journal,"
          + " completed_at";

  private static final int COLUMN_COUNT = COLUMNS.split(",", -1).length;
  private static final String FINISHED =
      "(kind = 'SchemaMigration' AND stage = 'COMPLETED' AND completed_at IS NOT NULL) OR kind = '"
          + ScriptRows.KIND
          + "'";

  private MigrationHistory() {}

  /** Rows of the ledger in a backup, each by the names of its columns that are not NULL. */
  public record Exported(@JsonProperty("rows") List<Map<String, String>> rows) {
    /** Whether each row is one that {@link #export} can have read. */
    @JsonIgnore
    public boolean isValid() {
      return rows.stream()
          .allMatch(
              row ->
                  "SchemaMigration".equals(row.get("kind"))
                      || ScriptRows.KIND.equals(row.get("kind")));
    }
  }

  private static List<String> columnNames() {
    return List.of((COLUMNS + ", tables").replace("`", "").split(", "));
  }

  /** Reads every row that a move of all tables would take along, for a backup. */
  public static Exported export(Session session, String database) {
    List<String> names = columnNames();
    return new Exported(
        session.queryIfPresent(
            "SELECT %s FROM %s WHERE %s ORDER BY work"
                .formatted(Sql.names(names), new LedgerTables(database).work().sql(), FINISHED),
            row ->
                IntStream.range(0, names.size())
                    .filter(column -> row.bytes(column) != null)
                    .boxed()
                    .collect(
                        toMap(names::get, row::text, (first, _second) -> first, TreeMap::new))));
  }

  /** Adds the exported rows that the target lacks. */
  public static void restore(OwnedDatabase target, Exported history) {
    try (Session session = target.session()) {
      for (Map<String, String> row : history.rows()) {
        insert(
            target,
            session,
            row.getOrDefault("work", ""),
            Sql.list(
                columnNames(), name -> row.containsKey(name) ? Sql.text(row.get(name)) : "NULL"));
      }
    }
  }

  private static void insert(OwnedDatabase target, Session session, String work, String values) {
    TransactionLimits.writeOrStall(
        List.of(target),
        () -> "The ledger's row of the completed migration " + work,
        () ->
            session.transaction(
                () ->
                    session.execute(
                        "INSERT INTO %s (%s, `tables`) VALUES (%s) ON DUPLICATE KEY UPDATE work = work"
                            .formatted(
                                new LedgerTables(target.name()).work().sql(), COLUMNS, values))));
  }

  /**
   * Copies the rows of the migrations and scripts that changed any of the tables. A versioned
   * history describes the whole database, so it is copied only if every table moves.
   *
   * @param tables maps each table's name on the source to its name on the target
   */
  public static void copyToTarget(
      OwnedDatabase source, OwnedDatabase target, Map<String, String> tables) {
    String from = new LedgerTables(source.name()).work().sql();
    try (Session sourceSession = source.session();
        Session targetSession = target.session()) {
      Map<String, List<String>> targetTablesByWork = new LinkedHashMap<>();
      sourceSession.stream(
          "SELECT work, IFNULL(`tables`, '[]') FROM " + from + " WHERE " + FINISHED,
          row ->
              targetTablesByWork.put(
                  row.text(0),
                  Stream.of(Json.read(row.text(1), String[].class))
                      .map(tables::get)
                      .filter(Objects::nonNull)
                      .toList()));
      boolean movesEveryTable =
          sourceSession
              .query(
                  "SELECT TABLE_NAME FROM information_schema.TABLES WHERE TABLE_TYPE = 'BASE TABLE'"
                      + " AND TABLE_SCHEMA = "
                      + Sql.text(source.name()),
                  row -> row.text(0))
              .stream()
              .allMatch(
                  table -> tables.containsKey(table) || table.startsWith(TableName.OWN_PREFIX));
      Set<String> versions =
          movesEveryTable
              ? Set.copyOf(
                  sourceSession.query(
                      "SELECT work FROM %s WHERE namespace = '%s'"
                          .formatted(from, ScriptRows.VERSIONS),
                      row -> row.text(0)))
              : Set.of();
      targetTablesByWork
          .entrySet()
          .removeIf(work -> work.getValue().isEmpty() && !versions.contains(work.getKey()));
      targetTablesByWork.forEach(
          (work, names) -> {
            String values =
                sourceSession
                    .first(
                        "SELECT " + COLUMNS + " FROM " + from + " WHERE work = " + Sql.text(work),
                        row ->
                            IntStream.range(0, COLUMN_COUNT)
                                .mapToObj(
                                    column ->
                                        row.bytes(column) == null
                                            ? "NULL"
                                            : Sql.text(row.text(column)))
                                .collect(joining(", ")))
                    .orElseThrow();
            insert(target, targetSession, work, values + ", " + Sql.text(Json.write(names)));
          });
    }
  }
}
