package io.tablewright.ledger;

import static java.util.stream.Collectors.joining;

import io.tablewright.common.Json;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Copies the ledger's rows of completed migrations along with the tables of a move, so that those
 * migrations do not run again on the target.
 */
public final class MigrationHistory {
  private static final String COLUMNS =
      "work, format, kind, namespace, name, `change`, stage, epoch, prepared, journal,"
          + " completed_at";

  private MigrationHistory() {}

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
          "SELECT work, IFNULL(`tables`, '[]') FROM "
              + from
              + " WHERE (kind = 'SchemaMigration' AND stage = 'COMPLETED' AND completed_at IS NOT"
              + " NULL) OR kind = '"
              + ScriptRows.KIND
              + "'",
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
                            IntStream.range(0, COLUMNS.split(",", -1).length)
                                .mapToObj(
                                    column ->
                                        row.bytes(column) == null
                                            ? "NULL"
                                            : Sql.text(row.text(column)))
                                .collect(joining(", ")))
                    .orElseThrow();
            TransactionLimits.writeOrStall(
                List.of(target),
                () -> "The ledger's row of the completed migration " + work,
                () ->
                    targetSession.transaction(
                        () ->
                            targetSession.execute(
                                "INSERT INTO %s (%s, `tables`) VALUES (%s, %s) ON DUPLICATE KEY UPDATE work = work"
                                    .formatted(
                                        new LedgerTables(target.name()).work().sql(),
                                        COLUMNS,
                                        values,
                                        Sql.text(Json.write(names))))));
          });
    }
  }
}
