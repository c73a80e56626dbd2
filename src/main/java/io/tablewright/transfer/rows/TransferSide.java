package io.tablewright.transfer.rows;

import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Index;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Selects and deletes a table's rows on one side of a transfer, the source or the target.
 *
 * @param from a FROM clause that forces the key's index
 * @param fromAnyIndex a FROM clause that lets MySQL choose the index
 * @param key the columns in which this side holds the source's key
 * @param sortable whether the index returns the keys in order, which a prefix index does not
 * @param values the compared expressions, in the same order on both sides
 * @param filter the condition for the transferred rows, or empty for all rows
 * @param fromForRanges a FROM clause for finding the filtered rows within a key span
 */
public record TransferSide(
    String from,
    String fromAnyIndex,
    KeyShape key,
    boolean sortable,
    List<ComparedValue> values,
    String filter,
    String fromForRanges) {
  /** A side without a filter. */
  public TransferSide(
      String from,
      String fromAnyIndex,
      KeyShape key,
      boolean sortable,
      List<ComparedValue> values) {
    this(from, fromAnyIndex, key, sortable, values, "", from);
  }

  public static TransferSide of(
      String table, Index index, KeyShape key, List<ComparedValue> values) {
    return new TransferSide(
        table + " " + index.forceIndexHint(), table, key, !index.hasPrefix(), values);
  }

  /**
   * Returns this side with a filter. Key spans are read by the given index, or by MySQL's choice if
   * it is null.
   */
  public TransferSide limitedTo(String condition, @Nullable Index index) {
    return condition.isEmpty()
        ? this
        : new TransferSide(
            from,
            fromAnyIndex,
            key,
            sortable,
            values,
            condition,
            index == null ? fromAnyIndex : fromAnyIndex + " " + index.forceIndexHint());
  }

  /** Returns this side limited to the rows, which are few enough to be sorted without an index. */
  TransferSide sortedWithin(RowSelection rows) {
    return new TransferSide(
        from,
        fromAnyIndex,
        key,
        true,
        values,
        withFilter(rows.where(key)),
        rows.listsKeys() ? from : fromForRanges);
  }

  public TransferSide comparing(List<ComparedValue> others) {
    return new TransferSide(from, fromAnyIndex, key, sortable, others, filter, fromForRanges);
  }

  public String select(String expressions, RowSelection rows) {
    return "SELECT "
        + expressions
        + " FROM "
        + (rows.listsKeys() ? from : fromForRanges)
        + " WHERE "
        + withFilter(rows.where(key));
  }

  /** Adds this side's filter to a condition. */
  public String withFilter(String condition) {
    return filter.isEmpty() ? condition : condition + " AND " + filter;
  }

  public List<Key> keys(Session session, RowSelection rows) {
    return session.query(select(key.selectExpression(), rows), row -> key.parse(row.text(0)));
  }

  public boolean hasAny(Session session, RowSelection rows) {
    return session.first(select("1", rows) + " LIMIT 1", row -> row.flag(0)).isPresent();
  }

  /**
   * Returns the start of the span, cut so that it holds at most {@code count} rows in each session.
   */
  public KeySpan firstRows(List<Session> sessions, KeySpan span, int count) {
    if (key.parts().isEmpty()) {
      return span;
    }
    KeySpan cut = span;
    for (Session session : sessions) {
      // The inner query skips rows without formatting their keys, which only the outer query
      // does.
      KeyShape inner = key.withColumnSql(i -> "k" + i);
      String columns =
          IntStream.range(0, key.parts().size())
              .mapToObj(i -> key.parts().get(i).sql() + " AS k" + i)
              .collect(joining(", "));
      String bound =
          "SELECT %s FROM (%s%s LIMIT 1 OFFSET %d) bound"
              .formatted(
                  inner.selectExpression(),
                  select(columns, cut),
                  sortable ? " ORDER BY " + key.orderBy() : "",
                  count - 1);
      cut = session.first(bound, row -> key.parse(row.text(0))).map(span::until).orElse(cut);
    }
    return cut;
  }

  /** Deletes the selected rows from {@code table}, which must be in this side's FROM clause. */
  public void delete(Session session, TableName table, RowSelection rows) {
    if (!filter.isEmpty()) {
      // A filtered DELETE would lock, and wait for, other tenants' rows that it scans. So
      // the keys are read first, without locks.
      key.batches(keys(session, rows), 1_000, 32_000)
          .forEach(
              batch ->
                  session.execute(
                      "DELETE %s FROM %s WHERE %s"
                          .formatted(table.sql(), from, withFilter(key.in(batch)))));
      return;
    }
    // Deleting a range locks the row after it, which another chunk may be writing. So an
    // empty range is not deleted.
    if (!(rows instanceof KeySpan) || hasAny(session, rows)) {
      session.executeOrDefer(
          "DELETE %s FROM %s WHERE %s".formatted(table.sql(), from, rows.where(key)));
    }
  }
}
