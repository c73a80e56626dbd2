package io.tablewright.transfer.stream.binlog;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import java.util.HashMap;
import java.util.Map;

/**
 * Where one server logs each column of the watched tables.
 *
 * <p>A definition does not tell: older servers log the hidden column of a functional index before
 * columns that were added later, so two tables that print alike may differ, and so may one table
 * before and after an ALTER. A layout is read when the table is next written after any such
 * statement, which has surely committed by then. If it is too new for the event at hand, a later
 * statement follows in the log, and has everything verified again.
 */
final class ColumnOrderCache {
  private final OwnedDatabase database;
  private final Map<TableName, Map<String, Integer>> known = new HashMap<>();

  ColumnOrderCache(OwnedDatabase database) {
    this.database = database;
  }

  /** The places of the table's columns, by their names in lower case. */
  Map<String, Integer> of(TableName table) {
    return known.computeIfAbsent(
        table, _table -> database.read(session -> new Catalog(session).placesInLog(table)));
  }

  void clear() {
    known.clear();
  }
}
