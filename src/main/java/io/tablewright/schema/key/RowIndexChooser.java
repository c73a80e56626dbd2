package io.tablewright.schema.key;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Chooses the index by which a table without a key is copied.
 *
 * <p>A sync deletes the target's rows with some values and inserts the source's, and verification
 * compares counts and sums of hashes. Neither needs those values to be unique. But each write syncs
 * all rows that share the written row's values, so the best index is the one whose largest such
 * group is smallest. Without a usable index, the whole table is one group.
 */
public record RowIndexChooser(Session session, Table table) {
  private static final int MAX_GROUP_ROWS = 10_000;
  private static final int SMALL_GROUP_ROWS = 10;
  private static final int COUNT_TIMEOUT_MILLIS = 5_000;
  private static final int QUERY_TIMEOUT = 3024;

  /**
   * Returns the name for {@link Table#withRowIndex}, or throws a {@link Problem}.
   *
   * @param survives whether the target has such an index too, with the same values
   */
  public String choose(Predicate<Index> survives) {
    table.requireInnoDb();
    Index best = Index.NONE;
    long fewest = MAX_GROUP_ROWS + 1;
    for (Index index : table.indexes()) {
      if (fewest > SMALL_GROUP_ROWS
          && isComparable(index)
          && isAlwaysLogged(index)
          && survives.test(index)) {
        long rows = largestGroup(index);
        best = rows < fewest ? index : best;
        fewest = Math.min(fewest, rows);
      }
    }
    if (best.equals(Index.NONE) && isLarge() && wasWrittenLately()) {
      throw Problem.failure(
              Reason.NoUsableKey,
              "%s has no key, more than 10,000 rows, and was written in the last minute. Each write would copy it again, because no index that stays unchanged has at most 10,000 rows for each value."
                  .formatted(table.name()))
          .nothingChanged()
          .withRemedy(
              "Add such an index with strategy Direct, or stop writing to the table. Under"
                  + " binlog_row_image = MINIMAL, its columns must be NOT NULL without a default.");
    }
    return best.name();
  }

  /** A prefix index returns no rows in order, and the binlog may lack a generated column. */
  private static boolean isComparable(Index index) {
    return index.plain()
        && !index.hasPrefix()
        && index.columns().stream().noneMatch(Column::isGenerated);
  }

  /**
   * A minimal row image has only the columns that an INSERT names, and of an old row only its key
   * if it has one. Each write without the index's values would have every row verified again.
   */
  private boolean isAlwaysLogged(Index index) {
    return !session.text("SELECT @@global.binlog_row_image").equals("MINIMAL")
        || (table.identifyingKeys().isEmpty()
            && index.columns().stream()
                .allMatch(
                    column ->
                        !column.nullable() && column.valueSource() == Column.ValueSource.NONE));
  }

  /** Counts the rows. If that takes too long, returns the average from the index's statistics. */
  private long largestGroup(Index index) {
    try {
      return session.number(
          "SELECT /*+ MAX_EXECUTION_TIME(%d) */ IFNULL(MAX(n), 0) FROM (SELECT COUNT(*) AS n FROM %s %s GROUP BY %s HAVING n > 1) equal_rows"
              .formatted(
                  COUNT_TIMEOUT_MILLIS,
                  table.name().sql(),
                  index.forceIndexHint(),
                  Sql.list(index.columns(), Column::sql)));
    } catch (SqlError e) {
      if (e.code() != QUERY_TIMEOUT) {
        throw e;
      }
      long values =
          session.number(
              "SELECT IFNULL(MAX(CARDINALITY), 0) FROM information_schema.STATISTICS WHERE %s AND INDEX_NAME = %s"
                  .formatted(whereTable(), Sql.text(index.name())));
      return table.size().rows() / Math.max(1, values);
    }
  }

  private boolean isLarge() {
    return session
        .first(
            "SELECT 1 FROM %s LIMIT 1 OFFSET %d".formatted(table.name().sql(), MAX_GROUP_ROWS),
            row -> row.flag(0))
        .isPresent();
  }

  private boolean wasWrittenLately() {
    return session.number(
            "SELECT COUNT(*) FROM information_schema.TABLES WHERE UPDATE_TIME > NOW() - INTERVAL 1"
                + " MINUTE AND "
                + whereTable())
        > 0;
  }

  private String whereTable() {
    return table.name().informationSchemaCondition("TABLE_SCHEMA", "TABLE_NAME");
  }

  /** The plan's note on a table that is not copied by a key. */
  public static Optional<String> note(Table table) {
    return Optional.ofNullable(table.rowIndex())
        .map(
            index ->
                index.equals(Index.NONE)
                    ? "No key or index leads to the rows of %s. It is copied in one transaction, and again after each write, the last time within cutover.maxStall. A replica may scan it for the rows that this deletes."
                        .formatted(table.name().table())
                    : "No key leads to the rows of %s, so they are copied by index %s. Each write copies the rows with the same values again."
                        .formatted(table.name().table(), index));
  }
}
