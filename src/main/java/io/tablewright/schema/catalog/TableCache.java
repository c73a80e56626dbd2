package io.tablewright.schema.catalog;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Table;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The definitions of tables that work only watches, each read once. */
public final class TableCache {
  private final OwnedDatabase database;
  private final Map<TableName, Table> known = new ConcurrentHashMap<>();

  public TableCache(OwnedDatabase database) {
    this.database = database;
  }

  public Table get(TableName name) {
    return known.computeIfAbsent(name, this::read);
  }

  /** Someone else may change these tables. The work then starts over from its checkpoint. */
  public void requireUnchanged() {
    known.forEach(
        (name, table) -> {
          if (!read(name).create().equals(table.create())) {
            throw Problem.waiting(
                Reason.DefinitionChanged,
                "The related table " + name + " has changed, and is being read again.");
          }
        });
  }

  private Table read(TableName name) {
    return database.read(session -> new Catalog(session).table(name));
  }
}
