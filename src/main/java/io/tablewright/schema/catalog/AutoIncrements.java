package io.tablewright.schema.catalog;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Reads the auto-increment counters of several tables in one round trip. */
public final class AutoIncrements {
  private AutoIncrements() {}

  /** The next auto-increment value of each table. Tables without such a column are left out. */
  public static Map<TableName, BigInteger> of(Session session, List<TableName> tables) {
    if (tables.isEmpty()) {
      return Map.of();
    }
    String query =
        IntStream.range(0, tables.size())
            .mapToObj(
                i ->
                    "SELECT %d, AUTO_INCREMENT FROM information_schema.TABLES WHERE %s"
                        .formatted(i, Catalog.whereTable(tables.get(i))))
            .collect(joining(" UNION ALL "));
    return session
        .query(query, row -> Map.entry(tables.get((int) row.number(0)), row.text(1)))
        .stream()
        .filter(counter -> !counter.getValue().isEmpty())
        .collect(toMap(Map.Entry::getKey, counter -> new BigInteger(counter.getValue())));
  }
}
