package io.tablewright.transfer.plan;

import static java.util.stream.Collectors.joining;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.ComparedValue;
import io.tablewright.transfer.rows.RowComparison;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The seconds for each row that a server took on the first rows of a table, with all of the job's
 * threads at work. The rows go into temporary tables, so the sample locks no row and adds nothing
 * to the binlog.
 *
 * @param insertSeconds to insert a row into a table with only a primary key
 * @param indexSeconds to add a row to the secondary indexes
 * @param hashSeconds to hash a row
 */
record TimedSample(double insertSeconds, double indexSeconds, double hashSeconds) {
  private static final Logger LOG = LoggerFactory.getLogger(TimedSample.class);
  private static final long MIN_TABLE_BYTES = 16 << 20;
  private static final long SAMPLE_BYTES = 768 << 10;

  /** The fastest time counts, since a short sample is easily disturbed. */
  private static final int ROUNDS = 3;

  private static final int MAX_THREADS = 4;

  /**
   * A table that is small, or that the server will not sample, gets the rates of a modest server.
   */
  static TimedSample of(OwnedDatabase database, Table table, List<Index> indexes, int threads) {
    if (table.size().bytes() >= MIN_TABLE_BYTES) {
      List<Session> sessions = new ArrayList<>();
      try {
        for (int i = 0; i < Math.min(threads, MAX_THREADS); i++) {
          sessions.add(database.session());
        }
        long limit = rowsToSample(sessions.get(0), table);
        TimedSample fastest =
            Stream.generate(() -> take(sessions, table, indexes, limit))
                .limit(ROUNDS)
                .reduce(TimedSample::min)
                .orElseThrow();
        LOG.debug("Sampled {}: {}", table.name(), fastest);
        return fastest;
      } catch (SqlError e) {
        LOG.info(
            "Estimating without a sample of {}, which failed with MySQL error {}",
            table.name(),
            e.code());
      } finally {
        sessions.forEach(Session::close);
      }
    }
    double insert = 1e-6 + table.size().rowBytes() * 3e-9;
    return new TimedSample(insert, indexes.size() * 1e-6, insert);
  }

  private TimedSample min(TimedSample other) {
    return new TimedSample(
        Math.min(insertSeconds, other.insertSeconds),
        Math.min(indexSeconds, other.indexSeconds),
        Math.min(hashSeconds, other.hashSeconds));
  }

  private static TimedSample take(
      List<Session> sessions, Table table, List<Index> indexes, long limit) {
    TableName sample = table.name().sibling("_tw_sample");
    TableName indexed = table.name().sibling("_tw_sample_indexed");

    // A new column has no values yet, so its index is timed on the others alone.
    List<List<Column>> indexColumns =
        indexes.stream()
            .map(
                index ->
                    index.parts().stream()
                        .filter(part -> part.prefix() == 0)
                        .flatMap(part -> table.column(part.column().name()).stream())
                        .filter(column -> !column.type().isLong())
                        .toList())
            .filter(columns -> !columns.isEmpty())
            .distinct()
            .toList();
    List<Column> narrow = indexColumns.stream().flatMap(List::stream).distinct().toList();
    try {
      TaskScope.inParallel(
          sessions,
          session -> {
            session.recreateTemporary(sample, definition(table.columns(), List.of()));
            session.recreateTemporary(indexed, definition(narrow, indexColumns));
          });
      double insert =
          seconds(sessions, copy(table.columns(), table.name(), sample) + " LIMIT " + limit);
      double index = narrow.isEmpty() ? 0 : seconds(sessions, copy(narrow, sample, indexed));
      TransferSide side =
          TransferSide.of(
              sample.sql(),
              Index.NONE,
              KeyShape.of(Index.NONE),
              table.columns().stream().map(ComparedValue::of).toList());
      double hash =
          seconds(
              sessions,
              side.select("SUM(%s) > 0".formatted(RowComparison.hash(side)), RowSelection.ALL));
      double rows =
          sessions.size()
              * (double)
                  Math.max(1, sessions.get(0).number("SELECT COUNT(*) FROM " + sample.sql()));
      return new TimedSample(
          insert / rows,
          index / rows * indexes.size() / Math.max(1, indexColumns.size()),
          hash / rows);
    } finally {
      TaskScope.inParallel(
          sessions,
          session ->
              session.execute(
                  "DROP TEMPORARY TABLE IF EXISTS %s, %s".formatted(sample.sql(), indexed.sql())));
    }
  }

  /**
   * The first rows may be far larger than the statistics' average, so long values are measured, in
   * growing steps.
   */
  private static long rowsToSample(Session session, Table table) {
    long most = Math.max(1, SAMPLE_BYTES / Math.max(200, table.size().rowBytes()));
    String bytes =
        table.columns().stream()
            .filter(column -> column.type().isLong())
            .map(column -> "IFNULL(LENGTH(%s), 0)".formatted(column.sql()))
            .collect(joining(" + "));
    for (long rows = 1; !bytes.isEmpty() && rows < 4 * most; rows *= 4) {
      String sum =
          "SELECT SUM(n) FROM (SELECT %s n FROM %s LIMIT %d) sizes"
              .formatted(bytes, table.name().sql(), Math.min(rows, most));
      if (session.number(sum) > SAMPLE_BYTES) {
        return Math.max(1, rows / 4);
      }
    }
    return most;
  }

  private static String definition(List<Column> columns, List<List<Column>> indexes) {
    return Stream.of(
            Stream.of("_tw_row BIGINT AUTO_INCREMENT PRIMARY KEY"),
            columns.stream().map(column -> column.sql() + " " + column.type().sql() + " NULL"),
            indexes.stream().map(index -> "KEY (" + Sql.list(index, Column::sql) + ")"))
        .flatMap(elements -> elements)
        .collect(joining(", ", "(", ")"));
  }

  private static String copy(List<Column> columns, TableName from, TableName to) {
    return "INSERT INTO %1$s (%2$s) SELECT %2$s FROM %3$s"
        .formatted(to.sql(), Sql.list(columns, Column::sql), from.sql());
  }

  /**
   * Runs the statement in all sessions at once. The server's clock leaves out the network's
   * latency.
   */
  private static double seconds(List<Session> sessions, String statement) {
    AtomicLong slowest = new AtomicLong();
    TaskScope.inParallel(
        sessions,
        session ->
            session.execute(
                "SET @tw_start = NOW(6); %s; SELECT TIMESTAMPDIFF(MICROSECOND, @tw_start, NOW(6))"
                    .formatted(statement),
                row -> slowest.accumulateAndGet(row.number(0), Math::max)));
    return slowest.get() / 1e6;
  }
}
