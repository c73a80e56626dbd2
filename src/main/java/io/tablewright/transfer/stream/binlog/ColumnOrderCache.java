package io.tablewright.transfer.stream.binlog;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import java.util.HashMap;
import java.util.Map;

/**
 * Caches the position of each column in one server's row events, for the watched tables.
 *
 * <p>The table's definition does not give these positions. Older servers log the hidden column of a
 * functional index before columns that were added later, so tables with identical definitions may
 * differ, and an ALTER may change the order.
 *
 * <p>Every resync clears the cache, and a table's order is read again at its next row event, by
 * which time the ALTER has committed. If the order read is too new for that event, a later ALTER
 * follows in the binlog and causes another resync.
 */
final class ColumnOrderCache {
  private final OwnedDatabase database;
  private final Map<TableName, Map<String, Integer>> positionsByTable = new HashMap<>();

  ColumnOrderCache(OwnedDatabase database) {
    this.database = database;
  }

  /** Returns the positions of the table's columns, by lower-case name. */
  Map<String, Integer> of(TableName table) {
    return positionsByTable.computeIfAbsent(
        table,
        _table -> database.read(session -> new Catalog(session).binlogColumnPositions(table)));
  }

  void clear() {
    positionsByTable.clear();
  }
}
