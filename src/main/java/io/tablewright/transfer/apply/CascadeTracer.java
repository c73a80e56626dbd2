package io.tablewright.transfer.apply;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyPart;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.rows.TransferSide;
import io.tablewright.transfer.watch.Cascade;
import io.tablewright.transfer.watch.PendingChange;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Finds the child rows that a foreign key cascade may have changed without row events in the
 * binlog.
 */
final class CascadeTracer {
  private static final int PAGE_ROWS = 10_000;
  private static final int PAGE_VALUES = 1_000;

  private final TableTransfer table;
  private final Cascade cascade;
  private final TransferSessions sessions;
  private final Consumer<List<Key>> found;

  /**
   * {@code found} receives the keys a page at a time, and may write to the target between pages.
   */
  CascadeTracer(
      TableTransfer table, Cascade cascade, TransferSessions sessions, Consumer<List<Key>> found) {
    this.table = table;
    this.cascade = cascade;
    this.sessions = sessions;
    this.found = found;
  }

  /** Finds the rows for the traces, which must all belong to this tracer's cascade. */
  void trace(List<PendingChange.Trace> traces) {
    traceValues(traces.stream().map(PendingChange.Trace::value).filter(Objects::nonNull).toList());
    if (traces.stream().anyMatch(trace -> trace.value() == null)) {
      traceOrphans();
    }
  }

  /** Finds the rows that refer to any of the parent values, in the targets and in the sources. */
  private void traceValues(Collection<Key> values) {
    KeyShape inTarget = KeyShape.of(cascade.targetColumns());
    for (List<Key> batch : inTarget.batches(values, PAGE_VALUES, table.statementBytes())) {
      for (Session target : sessions.targets(table.targets())) {
        findKeys(target, table.target(), inTarget.in(batch));
      }
      if (!cascade.sourceColumns().isEmpty()) {
        for (Session source : sessions.sources(table.sources())) {
          findKeys(source, table.source(), KeyShape.of(cascade.sourceColumns()).in(batch));
        }
      }
    }
  }

  private void findKeys(Session session, TransferSide side, String condition) {
    KeyShape key = side.key();
    forEachPage(
        session,
        "SELECT %s FROM %s WHERE %s"
            .formatted(key.selectExpression(), side.fromAnyIndex(), side.withFilter(condition)),
        key,
        "",
        PAGE_ROWS,
        found);
  }

  /** Finds the target rows that refer to a parent row that the source no longer has. */
  private void traceOrphans() {
    KeyShape reference = KeyShape.of(cascade.targetColumns());
    KeyShape parent = KeyShape.of(cascade.parentColumns());
    Session source = sessions.source(table.sources().get(0));
    for (Session target : sessions.targets(table.targets())) {
      forEachPage(
          target,
          "SELECT %s FROM %s WHERE %s"
              .formatted(
                  reference.selectExpression(),
                  table.target().fromAnyIndex(),
                  table.target().withFilter(reference.notNull())),
          reference,
          " GROUP BY " + Sql.list(reference.parts(), KeyPart::sql),
          PAGE_ROWS,
          values -> {
            Set<Key> missing = new HashSet<>(values);
            for (List<Key> batch : parent.batches(values, PAGE_ROWS, table.statementBytes())) {
              source.stream(
                  "SELECT %s FROM %s WHERE %s"
                      .formatted(
                          parent.selectExpression(),
                          cascade.parent().name().sql(),
                          parent.in(batch)),
                  row -> missing.remove(parent.parse(row.text(0))));
            }
            traceValues(missing);
          });
    }
  }

  private static void forEachPage(
      Session session,
      String select,
      KeyShape key,
      String grouping,
      int size,
      Consumer<List<Key>> action) {
    KeySpan rest = KeySpan.WHOLE;
    while (true) {
      List<Key> page =
          session.query(
              "%s AND %s%s ORDER BY %s LIMIT %d"
                  .formatted(select, rest.where(key), grouping, key.orderBy(), size),
              row -> key.parse(row.text(0)));
      action.accept(page);
      if (page.size() < size) {
        return;
      }
      rest = rest.from(page.get(size - 1));
    }
  }
}
