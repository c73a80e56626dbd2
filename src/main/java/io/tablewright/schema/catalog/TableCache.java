package io.tablewright.schema.catalog;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Table;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Caches the definitions of tables that a job depends on but does not copy, such as foreign key
 * parents. Safe for use by several threads.
 */
public final class TableCache {
  private final OwnedDatabase database;
  private final Map<TableName, Table> cache = new ConcurrentHashMap<>();

  public TableCache(OwnedDatabase database) {
    this.database = database;
  }

  public Table get(TableName name) {
    return cache.computeIfAbsent(name, this::read);
  }

  /**
   * Throws a {@link Problem} if a cached table has been altered, which others are free to do. The
   * job then restarts from its checkpoint with a new cache.
   */
  public void requireUnchanged() {
    cache.forEach(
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
