package io.tablewright.transfer.rows;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.TransactionLimits;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.TableName;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes a selection of one table's rows in as many transactions as the servers' limits on a
 * transaction's size require. Several threads may share it.
 *
 * <ol>
 *   <li>Write the whole selection in one transaction, until a server refuses one as too large.
 *   <li>From then on, cut each selection into key spans of half as many rows. The spans cover every
 *       key, whatever rows are inserted meanwhile.
 *   <li>Let the spans grow again while they succeed, since the cause may have been a few large rows
 *       or a group's switchover.
 *   <li>If a single row is refused, stall the work and name the row.
 * </ol>
 */
public final class TransactionSplitter {
  private static final Logger LOG = LoggerFactory.getLogger(TransactionSplitter.class);
  private static final int UNLIMITED = 1 << 30;
  private static final int SUCCESSES_BEFORE_GROWTH = 16;

  private final TableName table;
  private final List<OwnedDatabase> written;

  @GuardedBy("this")
  private int maxRows = UNLIMITED;

  @GuardedBy("this")
  private int successes;

  /** A place that holds rows which the transaction reads or deletes. */
  public record Place(TransferSide side, Session session) {}

  public TransactionSplitter(TableName table, List<OwnedDatabase> written) {
    this.table = table;
    this.written = written;
  }

  /** Returns the sum of the transactions' results. {@code places} is used only to cut the rows. */
  public long write(
      RowSelection rows, Supplier<List<Place>> places, ToLongFunction<RowSelection> transaction) {
    long total = 0;
    KeySpan rest = rows instanceof KeySpan span ? span : KeySpan.WHOLE;
    for (int limit = maxRows(); ; ) {
      KeySpan span = limit == UNLIMITED ? rest : cut(rows, rest, limit, places.get());
      RowSelection part =
          rows instanceof KeySpan ? span : span.equals(KeySpan.WHOLE) ? rows : rows.and(span);
      try {
        total +=
            limit > 1
                ? transaction.applyAsLong(part)
                : TransactionLimits.writeOrStall(
                    written, () -> name(part, places.get()), () -> transaction.applyAsLong(part));
      } catch (SqlError e) {
        if (limit == 1 || !e.mayBeTransactionLimit()) {
          throw e;
        }
        limit = shrink(Math.min(limit, count(part, places.get())), e);
        continue;
      }
      limit = recordSuccess();
      if (span.equals(rest)) {
        return total;
      }
      rest = rest.from(requireNonNull(span.upTo()));
    }
  }

  private static KeySpan cut(RowSelection rows, KeySpan rest, int limit, List<Place> places) {
    KeySpan span = rest;
    for (Place place : places) {
      span = place.side().sortedWithin(rows).firstRows(List.of(place.session()), span, limit);
    }
    return span;
  }

  private static long count(RowSelection rows, List<Place> places) {
    return places.stream()
        .mapToLong(place -> place.session().number(place.side().select("COUNT(*)", rows)))
        .max()
        .orElseThrow();
  }

  private String name(RowSelection row, List<Place> places) {
    return places.stream()
        .flatMap(place -> place.side().keys(place.session(), row).stream())
        .findFirst()
        .map(key -> "Row %s of %s".formatted(places.get(0).side().key().show(key), table))
        .orElse("A row of " + table);
  }

  private synchronized int maxRows() {
    return maxRows;
  }

  private synchronized int shrink(long refusedRows, SqlError error) {
    int half = (int) Math.max(1, refusedRows / 2);
    if (maxRows == UNLIMITED) {
      LOG.info(
          "Writing {} in smaller transactions, because {} refused {} rows with error {}",
          table,
          error.server(),
          refusedRows,
          error.code());
    }
    maxRows = Math.min(maxRows, half);
    successes = 0;
    return maxRows;
  }

  private synchronized int recordSuccess() {
    if (maxRows < UNLIMITED && ++successes == SUCCESSES_BEFORE_GROWTH) {
      successes = 0;
      maxRows = Math.min(UNLIMITED, maxRows + maxRows / 4 + 1);
    }
    return maxRows;
  }
}
