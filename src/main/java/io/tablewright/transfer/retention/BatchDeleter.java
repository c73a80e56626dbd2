package io.tablewright.transfer.retention;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransactionSplitter;
import io.tablewright.transfer.rows.TransferSide;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;

/**
 * Deletes the rows that match a condition from a table that is in use. Each batch's keys are read
 * without locks and then deleted by key, so other rows are never locked.
 */
public final class BatchDeleter {
  private static final int BATCH_ROWS = 1_000;

  private final OwnedDatabase database;
  private final Table table;
  private final String condition;
  private final KeyShape key;
  private final TransferSide side;
  private final TransactionSplitter splitter;
  private KeySpan rest = KeySpan.WHOLE;

  public BatchDeleter(OwnedDatabase database, Table table, String condition) {
    this.database = database;
    this.table = table;
    this.condition = condition;
    key = KeyShape.of(table.requireKey());
    side = TransferSide.of(table.name().sql(), table.requireKey(), key, List.of());
    splitter = new TransactionSplitter(table.name(), List.of(database));
  }

  /** Deletes all matching rows. */
  public void run() {
    for (long removed = 1; removed > 0; ) {
      removed = deleteBatch(BATCH_ROWS, _session -> true);
    }
  }

  /**
   * Deletes the next batch, provided that {@code permitted} holds in each of its transactions.
   * Returns the number of keys in the batch, or 0 if none is left or the deletion is not permitted.
   */
  long deleteBatch(int maxRows, Predicate<Session> permitted) {
    try (Session session = database.session()) {
      List<Key> keys =
          session.query(
              "SELECT %s FROM %s WHERE %s AND %s ORDER BY %s LIMIT %d"
                  .formatted(
                      key.selectExpression(),
                      table.name().sql(),
                      condition,
                      rest.where(key),
                      key.orderBy(),
                      Math.min(maxRows, BATCH_ROWS)),
              row -> key.parse(row.text(0)));
      if (keys.isEmpty()) {
        return 0;
      }
      rest = rest.from(keys.get(keys.size() - 1));
      AtomicBoolean refused = new AtomicBoolean();
      for (List<Key> batch : key.batches(keys, BATCH_ROWS, database.server().statementBytes())) {
        splitter.write(
            RowSelection.of(batch),
            () -> List.of(new TransactionSplitter.Place(side, session)),
            part ->
                session.transaction(
                    () -> {
                      if (refused.get() || !permitted.test(session)) {
                        refused.set(true);
                        return 0L;
                      }
                      return session.execute(
                          "DELETE %s FROM %s WHERE %s AND %s"
                              .formatted(
                                  table.name().sql(), side.from(), part.where(key), condition));
                    }));
      }
      return refused.get() ? 0 : keys.size();
    }
  }
}
