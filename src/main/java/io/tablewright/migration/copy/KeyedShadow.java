package io.tablewright.migration.copy;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.rows.OldKeyLookup;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyPart;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.ComparedValue;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import io.tablewright.transfer.sync.DuplicateKeyProbe;
import io.tablewright.transfer.watch.PendingChange;
import io.tablewright.transfer.watch.ShadowWatch;
import io.tablewright.transfer.watch.TableWatch;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * A shadow table that has an index on the source's key columns, with unchanged values. The same key
 * condition then finds a row in both tables, and no key map is needed.
 */
public final class KeyedShadow implements ShadowTable {
  private final Table table;
  private final InsertSelect insertSelect;
  private final Index index;
  private final TransferSide side;

  /** The key's columns that may hold NULL here, but not in the source. */
  private final List<Column> notNullInSource;

  /**
   * The ON DUPLICATE KEY UPDATE clause that overwrites the row with the same key. Empty if the
   * clause could hit a different row through another unique key, if a revert restores columns, or
   * if the source's keys do not show which rows there should be.
   */
  private final String upsertClause;

  private final Map<String, String> expressions;

  KeyedShadow(
      ColumnMapping mapping,
      InsertSelect insertSelect,
      Index index,
      List<Column> keyColumns,
      List<ComparedValue> values) {
    this.insertSelect = insertSelect;
    this.index = index;
    table = mapping.target();
    List<Index.Part> sourceKey = mapping.source().requireKey().parts();
    notNullInSource =
        mapping.source().hasKey()
            ? keyColumns.stream().filter(Column::nullable).toList()
            : List.of();
    // Chunks follow the sort order of the source's key, even if this index sorts the other way.
    KeyShape key =
        new KeyShape(
            IntStream.range(0, keyColumns.size())
                .mapToObj(
                    i ->
                        new KeyPart(
                            keyColumns.get(i),
                            keyColumns.get(i).sql(),
                            sourceKey.get(i).descending()))
                .toList());
    side = TransferSide.of(table.name().sql(), index, key, values);
    boolean onlyKey =
        mapping.source().hasKey()
            && index.columns().equals(keyColumns)
            && !index.hasPrefix()
            && !mapping.source().requireKey().hasPrefix()
            && table.indexes().stream().filter(Index::unique).toList().equals(List.of(index));
    upsertClause =
        !onlyKey || !mapping.restored().isEmpty() || insertSelect.source().isComputed()
            ? ""
            : " ON DUPLICATE KEY UPDATE "
                + Sql.list(
                    table.columns().stream().filter(column -> !column.isGenerated()).toList(),
                    column ->
                        "%1$s.%2$s = VALUES(%1$s.%2$s)"
                            .formatted(table.name().sql(), column.sql()));
    expressions = insertSelect.expressions(_column -> true);
    if (index.equals(Index.NONE)) {
      // Each sync writes all rows again, which would soon use up a new column's auto-increment
      // values.
      mapping.added().stream()
          .filter(Column::isAutoIncrement)
          .forEach(column -> expressions.put(column.sql(), "ROW_NUMBER() OVER ()"));
    }
  }

  @Override
  public Index index() {
    return index;
  }

  @Override
  public TransferSide side() {
    return side;
  }

  @Override
  public List<TableName> tables() {
    return List.of(table.name());
  }

  /**
   * Creates nothing, but refuses NULL in a key column. A revert's retained table can have NULL
   * there if the migration made the column part of the key on a non-strict server.
   */
  @Override
  public void create(Session session) {
    for (Column column : notNullInSource) {
      if (session
          .first(
              "SELECT 1 FROM %s WHERE %s IS NULL LIMIT 1"
                  .formatted(table.name().sql(), column.sql()),
              row -> row.flag(0))
          .isPresent()) {
        throw Problem.failure(
                Reason.NotRevertible,
                "%s has NULL in column %s, by which its rows are now found."
                    .formatted(table.name(), column))
            .withRemedy("Give those rows the value that they have in the new table.");
      }
    }
  }

  @Override
  public void delete(Session session, RowSelection rows) {
    insertSelect.droppedValues().save(session, side, rows);
    side.delete(session, table.name(), rows);
  }

  @Override
  public long insert(Session session, RowSelection rows) {
    return insertSelect.insertWholeRows(
        session, table.name(), expressions, insertSelect.source().read(session, rows), "");
  }

  /**
   * Overwrites changed rows where possible. Unlike DELETE and INSERT, that skips the indexes whose
   * columns are unchanged, and leaves InnoDB nothing to purge. A source row that is deleted between
   * the reading of the keys and the INSERT stays in the shadow table until the sync of that
   * deletion.
   */
  @Override
  public void refresh(Session session, TransferSide source, RowSelection rows) {
    if (upsertClause.isEmpty()) {
      ShadowTable.super.refresh(session, source, rows);
      return;
    }
    Set<Key> deleted = new HashSet<>(side.keys(session, rows));
    source.keys(session, rows).forEach(deleted::remove);
    if (!deleted.isEmpty()) {
      delete(session, RowSelection.of(deleted));
    }
    insertSelect.insertInto(
        session,
        table.name(),
        expressions,
        insertSelect.source().read(session, rows),
        upsertClause);
  }

  @Override
  public Set<Key> insertFindingBlockers(Session session, RowSelection rows, int maxBytes) {
    DuplicateKeyProbe probe = new DuplicateKeyProbe(table.name(), table, side.key(), maxBytes);
    probe.reset(session);
    insertSelect.insertWholeRows(
        session,
        table.name(),
        expressions,
        insertSelect.source().read(session, rows),
        probe.clause());
    return probe.collect(session);
  }

  /** Removes nothing: every row here has a source key, so verification has covered all rows. */
  @Override
  public long removeStrays(OwnedDatabase database, Session session) {
    return 0;
  }

  @Override
  public long removeStrays(OwnedDatabase database, Session session, List<Key> shadowKeys) {
    return 0;
  }

  @Override
  public List<TableWatch> watches(Session session, int index) {
    return List.of(
        new ShadowWatch(
            table.name(), side.key().columns(), key -> new PendingChange.ShadowWrite(index, key)));
  }

  @Override
  public List<Key> sourceKeys(Session session, List<Key> shadowKeys) {
    return shadowKeys;
  }

  @Override
  public OldKeyLookup oldKeyLookup() {
    return new OldKeyLookup("", side.key().parts().stream().map(KeyPart::sql).toList(), List.of());
  }
}
