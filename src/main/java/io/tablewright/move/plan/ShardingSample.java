package io.tablewright.move.plan;

import io.tablewright.move.layout.RowPlacement;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/**
 * Estimates how one source's rows of one table would spread over the targets, from at most {@link
 * #MAX_ROWS} rows.
 *
 * <p>A large table whose key starts with an integer is cut into ranges of that integer, by halving
 * the range for which the optimizer estimates the most rows. The first rows of each range then
 * stand for all of its rows. Gaps in the key and one large tenant therefore do not distort the
 * estimate. Of any other large table, only the first rows are read.
 */
final class ShardingSample {
  static final int MAX_ROWS = 10_000;
  private static final int RANGES = 64;

  /** The keys from {@code low} to {@code high}, both inclusive, with their estimated rows. */
  private record Range(BigInteger low, BigInteger high, long rows) {}

  private final Session session;
  private final Table table;
  private final RowPlacement placement;
  private final double[] rowsByTarget;
  private double nullRows;
  private boolean firstRowsOnly;

  ShardingSample(Session session, Table table, RowPlacement placement) {
    this.session = session;
    this.table = table;
    this.placement = placement;
    rowsByTarget = new double[placement.ranges().size()];
    Index key = table.key().orElse(Index.NONE);
    long rows = table.size().rows();
    if (rows > MAX_ROWS
        && !key.parts().isEmpty()
        && key.columns().get(0).family() == TypeFamily.INTEGER) {
      for (Range range : split(key)) {
        add(
            key.forceIndexHint() + between(key, range.low(), range.high()),
            MAX_ROWS / RANGES,
            range.rows());
      }
    } else {
      firstRowsOnly = add(key.forceIndexHint(), MAX_ROWS, rows);
    }
  }

  private static String between(Index key, BigInteger low, BigInteger high) {
    return " WHERE %s BETWEEN %s AND %s".formatted(key.columns().get(0).sql(), low, high);
  }

  private List<Range> split(Index key) {
    List<String> ends =
        session
            .first(
                "SELECT MIN(%1$s), MAX(%1$s) FROM %2$s"
                    .formatted(key.columns().get(0).sql(), table.name().sql()),
                row -> List.of(row.text(0), row.text(1)))
            .orElseThrow();
    List<Range> ranges = new ArrayList<>();
    if (!ends.contains("")) {
      ranges.add(estimate(key, new BigInteger(ends.get(0)), new BigInteger(ends.get(1))));
    }
    // An empty half is dropped, so a sparse key needs more halvings than it yields ranges.
    for (int halvings = 0; ranges.size() < RANGES && halvings < 4 * RANGES; halvings++) {
      Range largest =
          ranges.stream()
              .filter(range -> !range.low().equals(range.high()))
              .max(Comparator.comparingLong(Range::rows))
              .orElse(null);
      if (largest == null) {
        break;
      }
      BigInteger middle = largest.low().add(largest.high()).shiftRight(1);
      ranges.remove(largest);
      Stream.of(
              estimate(key, largest.low(), middle),
              estimate(key, middle.add(BigInteger.ONE), largest.high()))
          .filter(half -> half.rows() > 1)
          .forEach(ranges::add);
    }
    return ranges;
  }

  private Range estimate(Index key, BigInteger low, BigInteger high) {
    // With FORCE INDEX, the optimizer would not estimate.
    String explain =
        "EXPLAIN FORMAT=TRADITIONAL SELECT 1 FROM %s USE INDEX (%s) %s"
            .formatted(table.name().sql(), Sql.name(key.name()), between(key, low, high));

    return new Range(low, high, session.first(explain, row -> row.number(9)).orElse(0L));
  }

  /** Reads the first rows that the clause selects, and returns whether there may be more. */
  private boolean add(String clause, int limit, long estimatedRows) {
    double[] counts = new double[rowsByTarget.length];
    AtomicInteger nulls = new AtomicInteger();
    AtomicInteger read = new AtomicInteger();
    session.stream(
        "SELECT %s FROM %s %s LIMIT %d"
            .formatted(placement.shardingExpression(), table.name().sql(), clause, limit),
        row -> {
          read.incrementAndGet();
          nulls.addAndGet(row.bytes(0) == null ? 1 : 0);
          placement.owningTarget(row.bytes(0)).ifPresent(target -> counts[target]++);
        });
    double weight = read.get() < limit ? 1 : Math.max(1, (double) estimatedRows / limit);
    nullRows += nulls.get() * weight;
    for (int target = 0; target < counts.length; target++) {
      rowsByTarget[target] += counts[target] * weight;
    }
    return read.get() == limit;
  }

  Table table() {
    return table;
  }

  double rows(int target) {
    return rowsByTarget[target];
  }

  /** The target's estimated bytes, assuming that all rows of the table have one size. */
  double bytes(int target) {
    double all = Arrays.stream(rowsByTarget).sum();
    return all == 0 ? 0 : table.size().bytes() * rowsByTarget[target] / all;
  }

  long nullRows() {
    return Math.round(nullRows);
  }

  boolean coversOnlyFirstRows() {
    return firstRowsOnly;
  }
}
