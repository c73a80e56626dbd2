package io.tablewright.script.run;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.history.ShardHistory;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.session.RowLimit;
import io.tablewright.script.session.ShardedRows;
import io.tablewright.script.statement.Script;
import io.tablewright.script.statement.StatementRules;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import java.util.List;

/**
 * One shard on which scripts run.
 *
 * @param session for the ledger and the catalog. It holds the history's user lock
 */
public record ScriptShard(
    Shard shard, Sharding sharding, OwnedDatabase database, Session session, ShardHistory history) {
  private static final int MAX_SMALL_DATABASE_BYTES = 64 << 20;

  public Catalog catalog() {
    return new Catalog(session);
  }

  public Script read(VersionFile file) {
    return new Script(
        file.path(),
        file.sql(),
        file.inTransaction(),
        new StatementRules(database.name(), database.server()));
  }

  /** Stores a record whose state is unchanged. */
  public void write(ScriptRecord record) {
    history.records().write(session, record);
  }

  /** Stores records whose state has changed, in one transaction with the other tool's table. */
  public void store(List<ScriptRecord> records) {
    session.transaction(
        () -> {
          records.forEach(record -> history.store(session, record));
          return 0;
        });
  }

  /**
   * Whether the table has few enough rows for any statement on it to end quickly, or does not
   * exist.
   */
  public boolean isSmall(TableName table) {
    return catalog().isView(table)
        || session
            .queryIfPresent(
                "SELECT 1 FROM %s LIMIT 1 OFFSET %d".formatted(table.sql(), RowLimit.MAX_ROWS),
                row -> true)
            .isEmpty();
  }

  /** Whether that holds for every table, by the server's statistics. */
  public boolean isSmall() {
    return session.number(
            "SELECT IFNULL(MAX(TABLE_ROWS), 0) <= %d AND IFNULL(MAX(DATA_LENGTH), 0) <= %d FROM information_schema.TABLES WHERE TABLE_SCHEMA = %s AND LEFT(TABLE_NAME, 4) <> '%s'"
                .formatted(
                    RowLimit.MAX_ROWS,
                    MAX_SMALL_DATABASE_BYTES,
                    Sql.text(database.name()),
                    TableName.OWN_PREFIX))
        != 0;
  }

  /** The rules for this shard's rows, on the tables that the catalog shows. */
  public ShardedRows rows() {
    return new ShardedRows(sharding.folded(database.server()::fold), shard.range(), catalog());
  }
}
