package io.tablewright.migration.copy;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.columns.ColumnMapping;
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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** A new table that has an index on the source's key, so that one condition serves both sides. */
public final class KeyedShadow implements ShadowTable {
  private final Table table;
  private final InsertSelect insertSelect;
  private final Index index;
  private final TransferSide side;

  /** What makes an INSERT overwrite the row with its key, or empty if it might hit another. */
  private final String upsertClause;

  private final Map<String, String> expressions = new LinkedHashMap<>();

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
    // Chunks are in the source's order, whichever way this index runs.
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
        index.columns().equals(keyColumns)
            && !index.hasPrefix()
            && !mapping.source().requireKey().hasPrefix()
            && table.indexes().stream().filter(Index::unique).toList().equals(List.of(index));
    upsertClause =
        !onlyKey || !mapping.restored().isEmpty()
            ? ""
            : " ON DUPLICATE KEY UPDATE "
                + Sql.list(
                    table.columns().stream().filter(column -> !column.isGenerated()).toList(),
                    column ->
                        "%1$s.%2$s = VALUES(%1$s.%2$s)"
                            .formatted(table.name().sql(), column.sql()));
    mapping
        .expressions()
        .forEach((column, expression) -> expressions.put(column.sql(), expression));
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

  /** A revert's old table may have NULL where a lax server has since made a key of it. */
  @Override
  public void create(Session session) {
    for (Column column :
        side.key().parts().stream().map(KeyPart::column).filter(Column::nullable).toList()) {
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
    return insertSelect.insertWholeRows(session, table.name(), expressions, rows, "");
  }

  /**
   * Overwriting leaves alone the indexes whose columns have not changed, and leaves nothing to
   * purge. A row that goes between the reading of the keys and the INSERT stays behind, and is owed
   * a sync.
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
    insertSelect.insertInto(session, table.name(), expressions, rows, upsertClause);
  }

  @Override
  public Set<Key> insertFindingBlockers(Session session, RowSelection rows, int maxBytes) {
    DuplicateKeyProbe probe = new DuplicateKeyProbe(table.name(), table, side.key(), maxBytes);
    probe.reset(session);
    insertSelect.insertWholeRows(session, table.name(), expressions, rows, probe.clause());
    return probe.collect(session);
  }

  /** Every row has a source key, so verification has seen them all. */
  @Override
  public long removeStrays(Session session) {
    return 0;
  }

  @Override
  public long removeStrays(Session session, List<Key> shadowKeys) {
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
}
