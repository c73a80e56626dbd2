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
 * How SQL reaches a table's rows on one side of a transfer.
 *
 * @param from a FROM clause that uses the index of the key
 * @param fromAnyIndex one that leaves the choice to MySQL
 * @param key where this side holds the source's key
 * @param sortable whether the index yields the keys in order, which a prefix index does not
 * @param values what is compared, in the same order on both sides
 * @param filter the condition for the rows that take part, or empty for all
 * @param fromForRanges a FROM clause that finds those rows within a range of keys
 */
public record TransferSide(
    String from,
    String fromAnyIndex,
    KeyShape key,
    boolean sortable,
    List<ComparedValue> values,
    String filter,
    String fromForRanges) {
  /** For every row. */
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
    return new TransferSide(table + " " + index.forced(), table, key, !index.hasPrefix(), values);
  }

  /** Just some rows, found by the given index or else by the one that MySQL prefers. */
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
            index == null ? fromAnyIndex : fromAnyIndex + " " + index.forced());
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

  /** The condition, for the rows that take part. */
  public String withFilter(String condition) {
    return filter.isEmpty() ? condition : condition + " AND " + filter;
  }

  public List<Key> keys(Session session, RowSelection rows) {
    return session.query(select(key.read(), rows), row -> key.parse(row.text(0)));
  }

  public boolean hasAny(Session session, RowSelection rows) {
    return session.first(select("1", rows) + " LIMIT 1", row -> row.flag(0)).isPresent();
  }

  /**
   * The start of the span, cut so that it holds no more than so many rows of any of the sessions.
   */
  public KeySpan firstRows(List<Session> sessions, KeySpan span, int count) {
    KeySpan cut = span;
    for (Session session : sessions) {
      // The inner query passes over the rows without spelling their keys out.
      KeyShape inner = key.at(i -> "k" + i);
      String columns =
          IntStream.range(0, key.parts().size())
              .mapToObj(i -> key.parts().get(i).sql() + " AS k" + i)
              .collect(joining(", "));
      String bound =
          "SELECT %s FROM (%s%s LIMIT 1 OFFSET %d) bound"
              .formatted(
                  inner.read(),
                  select(columns, cut),
                  sortable ? " ORDER BY " + key.order() : "",
                  count - 1);
      cut = session.first(bound, row -> key.parse(row.text(0))).map(span::until).orElse(cut);
    }
    return cut;
  }

  /** Deletes the selected rows of one of the tables that this side reads. */
  public void delete(Session session, TableName table, RowSelection rows) {
    if (!filter.isEmpty()) {
      // A DELETE would lock, and wait for, the rows of others that it only passes over.
      key.batches(keys(session, rows), 1_000, 32_000)
          .forEach(
              some ->
                  session.execute(
                      "DELETE %s FROM %s WHERE %s"
                          .formatted(table.sql(), from, withFilter(key.in(some)))));
      return;
    }
    // Deleting a range locks the row after it, which the next chunk may just have written.
    if (!(rows instanceof KeySpan) || hasAny(session, rows)) {
      session.send("DELETE %s FROM %s WHERE %s".formatted(table.sql(), from, rows.where(key)));
    }
  }
}
