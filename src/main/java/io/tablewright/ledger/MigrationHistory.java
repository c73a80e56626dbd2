package io.tablewright.ledger;

import static java.util.stream.Collectors.joining;

import io.tablewright.common.Json;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The ledger's record of finished migrations, which travels with their tables. */
public final class MigrationHistory {
  private static final String COLUMNS =
      "work, format, kind, namespace, name, `change`, stage, epoch, prepared, journal,"
          + " completed_at";

  private MigrationHistory() {}

  /**
   * Copies the rows that concern any of the tables, which are given with their names on the target.
   */
  public static void carry(OwnedDatabase source, OwnedDatabase target, Map<String, String> tables) {
    String from = new LedgerTables(source.name()).work().sql();
    try (Session reading = source.session();
        Session writing = target.session()) {
      Map<String, List<String>> concerned = new LinkedHashMap<>();
      reading.stream(
          "SELECT work, IFNULL(`tables`, '[]') FROM "
              + from
              + " WHERE kind = 'SchemaMigration' AND stage = 'COMPLETED' AND completed_at IS NOT"
              + " NULL",
          row ->
              concerned.put(
                  row.text(0),
                  Stream.of(Json.read(row.text(1), String[].class))
                      .map(tables::get)
                      .filter(Objects::nonNull)
                      .toList()));
      concerned.values().removeIf(List::isEmpty);
      concerned.forEach(
          (work, names) -> {
            String values =
                reading
                    .first(
                        "SELECT " + COLUMNS + " FROM " + from + " WHERE work = " + Sql.text(work),
                        row ->
                            IntStream.range(0, COLUMNS.split(",", -1).length)
                                .mapToObj(column -> Sql.text(row.text(column)))
                                .collect(joining(", ")))
                    .orElseThrow();
            writing.transaction(
                () ->
                    writing.execute(
                        "INSERT INTO %s (%s, `tables`) VALUES (%s, %s) ON DUPLICATE KEY UPDATE work = work"
                            .formatted(
                                new LedgerTables(target.name()).work().sql(),
                                COLUMNS,
                                values,
                                Sql.text(Json.write(names)))));
          });
    }
  }
}
