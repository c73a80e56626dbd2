package io.tablewright.migration.plan;

import static java.util.stream.Collectors.joining;

import io.tablewright.migration.columns.SqlSettings;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.schema.expression.RowStatement;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import java.math.BigInteger;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Estimates how many rows a DELETE removes. The optimizer only guesses where no index helps, so a
 * table with an integer key is sampled at evenly spaced keys.
 *
 * @param settings those of the DELETE
 */
public record PurgeEstimate(Session session, Table table, SqlSettings settings) {
  private static final int SAMPLES = 100;
  private static final int SAMPLE_ROWS = 100;

  /** The plan's note, or nothing if the table is empty or lacks a column of the condition. */
  public Optional<String> note(RowStatement delete) {
    long rows = table.size().rows();
    if (rows == 0) {
      return Optional.empty();
    }
    try {
      double share =
          delete.condition().isEmpty()
              ? 1
              : settings.call(session, () -> share(delete.condition()));
      return Optional.of(
          String.format(
              Locale.ROOT,
              "The DELETE removes about %,d of the %,d rows of %s. Their space is freed when retain"
                  + " ends.",
              Math.round(share * rows),
              rows,
              table.name().table()));
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      return Optional.empty();
    }
  }

  private double share(String condition) {
    Index key = table.requireKey();
    Column first = key.columns().get(0);
    if (first.family() != TypeFamily.INTEGER) {
      double rows =
          session
              .first(
                  "EXPLAIN FORMAT = TRADITIONAL SELECT 1 FROM %s WHERE %s"
                      .formatted(table.name().sql(), condition),
                  row -> row.number(9) * Double.parseDouble("0" + row.text(10)) / 100)
              .orElse(0.0);
      return Math.min(1, rows / table.size().rows());
    }
    List<BigInteger> range =
        session
            .first(
                "SELECT IFNULL(MIN(%1$s), 0), IFNULL(MAX(%1$s), 0) FROM %2$s"
                    .formatted(first.sql(), table.name().sql()),
                row -> List.of(new BigInteger(row.text(0)), new BigInteger(row.text(1))))
            .orElseThrow();
    BigInteger width = range.get(1).subtract(range.get(0));
    String samples =
        IntStream.range(0, SAMPLES)
            .mapToObj(
                i ->
                    range
                        .get(0)
                        .add(
                            width
                                .multiply(BigInteger.valueOf(i))
                                .divide(BigInteger.valueOf(SAMPLES))))
            .map(
                from ->
                    "(SELECT (%s) IS TRUE AS deleted FROM %s %s WHERE %s >= %s ORDER BY %4$s LIMIT %6$d)"
                        .formatted(
                            condition,
                            table.name().sql(),
                            key.forceIndexHint(),
                            first.sql(),
                            from,
                            SAMPLE_ROWS))
            .collect(joining(" UNION ALL "));
    return Double.parseDouble(
        session.text("SELECT IFNULL(AVG(deleted), 0) FROM (" + samples + ") samples"));
  }
}
