package io.tablewright.migration.copy;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.rows.KeyColumns;
import io.tablewright.migration.rows.OldKeyLookup;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.ComparedValue;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransactionSplitter;
import io.tablewright.transfer.rows.TransferSide;
import io.tablewright.transfer.sync.DuplicateKeyProbe;
import io.tablewright.transfer.watch.PendingChange;
import io.tablewright.transfer.watch.ShadowWatch;
import io.tablewright.transfer.watch.TableWatch;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/**
 * A shadow table whose key is converted or replaced, together with a key map: a table that leads
 * from each source key to the shadow row that was made from it. Both tables change in one
 * transaction. So if a conversion merges two keys ({@code 'a'} and {@code 'A'} under a new
 * collation), deleting one source row never removes the other's shadow row.
 *
 * <p>A stray is a shadow row that no entry of the key map leads to.
 */
public final class MappedShadow implements ShadowTable {
  private static final int KEYS_PER_BATCH = 500;

  private static final int BYTES_PER_BATCH = 32_000;

  private final Table table;
  private final InsertSelect insertSelect;
  private final TableName keyMap;
  private final StagingTable staging;
  private final KeyColumns targetKey;
  private final String joinCondition;
  private final String insertColumns;
  private final TransferSide side;
  private final TransferSide mapSide;

  MappedShadow(
      ColumnMapping mapping,
      InsertSelect insertSelect,
      Index index,
      TableName keyMap,
      List<ComparedValue> values) {
    this.insertSelect = insertSelect;
    this.keyMap = keyMap;
    table = mapping.target();
    staging = new StagingTable(mapping.source(), insertSelect, true);
    targetKey = KeyColumns.target(index);
    joinCondition =
        targetKey.joinParts(
            " AND ", (part, name) -> table.name().sql() + "." + part.column().sql() + " = " + name);
    insertColumns =
        Sql.list(
            table.columns().stream()
                .filter(column -> !column.isGenerated())
                .filter(
                    column ->
                        !insertSelect.source().mapping().added().contains(column)
                            || !column.isAutoIncrement())
                .toList(),
            Column::sql);
    KeyShape key = staging.key().shape();
    boolean sortable = !staging.key().index().hasPrefix();
    String mapFrom = keyMap.sql() + " FORCE INDEX (PRIMARY)";
    mapSide = new TransferSide(mapFrom, keyMap.sql(), key, sortable, List.of());
    side =
        new TransferSide(
            "%s STRAIGHT_JOIN %s %s ON %s"
                .formatted(mapFrom, table.name().sql(), index.forceIndexHint(), joinCondition),
            "%s JOIN %s ON %s".formatted(table.name().sql(), keyMap.sql(), joinCondition),
            key,
            sortable,
            values);
  }

  @Override
  public Index index() {
    return targetKey.index();
  }

  public TableName keyMap() {
    return keyMap;
  }

  @Override
  public TransferSide side() {
    return side;
  }

  @Override
  public List<TableName> tables() {
    return List.of(table.name(), keyMap);
  }

  @Override
  public void create(Session session) {
    session.execute(
        "CREATE TABLE %s (%s, %s, PRIMARY KEY (%s), KEY (%s)) ROW_FORMAT = DYNAMIC"
            .formatted(
                keyMap.sql(),
                staging.key().definitions(),
                targetKey.definitions(),
                staging.key().indexParts(),
                targetKey.indexParts()));
  }

  @Override
  public void delete(Session session, RowSelection rows) {
    insertSelect.droppedValues().save(session, side, rows);
    side.delete(session, table.name(), rows);
    mapSide.delete(session, keyMap, rows);
  }

  @Override
  public long insert(Session session, RowSelection rows) {
    return insert(session, rows, "");
  }

  private long insert(Session session, RowSelection rows, String suffix) {
    long count = staging.fill(session, rows);
    session.execute(
        "INSERT INTO %s SELECT %s, %s FROM %s"
            .formatted(
                keyMap.sql(),
                staging.key().names(),
                Sql.list(index().columns(), Column::sql),
                staging.name().sql()));
    insertSelect.insertConverted(
        session,
        "INSERT INTO %s (%2$s) SELECT %2$s FROM %3$s%4$s"
            .formatted(table.name().sql(), insertColumns, staging.name().sql(), suffix));
    return count;
  }

  @Override
  public Set<Key> insertFindingBlockers(Session session, RowSelection rows, int maxBytes) {
    DuplicateKeyProbe probe =
        new DuplicateKeyProbe(table.name(), table, KeyShape.of(index()), maxBytes);
    probe.reset(session);
    insert(session, rows, probe.clause());
    KeyShape key = side.key();
    return Set.copyOf(
        session.query(
            "SELECT %s FROM %s WHERE %s LIMIT 1000"
                .formatted(
                    key.selectExpression(),
                    keyMap.sql(),
                    targetKey.shape().in(probe.collect(session))),
            row -> key.parse(row.text(0))));
  }

  @Override
  public long removeStrays(OwnedDatabase database, Session session) {
    KeyShape key = KeyShape.of(index());
    TransactionSplitter splitter = new TransactionSplitter(table.name(), List.of(database));
    long removed = 0;
    for (KeySpan rest = KeySpan.WHOLE; ; ) {
      List<Key> found =
          session.query(
              "SELECT %s FROM %s WHERE %s AND NOT EXISTS (SELECT 1 FROM %s WHERE %s) ORDER BY %s LIMIT %d"
                  .formatted(
                      key.selectExpression(),
                      table.name().sql(),
                      rest.where(key),
                      keyMap.sql(),
                      joinCondition,
                      key.orderBy(),
                      KEYS_PER_BATCH),
              row -> key.parse(row.text(0)));
      if (found.isEmpty()) {
        return removed;
      }
      for (List<Key> batch : key.batches(found, KEYS_PER_BATCH, BYTES_PER_BATCH)) {
        removed += deleteStrays(splitter, session, batch);
      }
      rest = rest.from(found.get(found.size() - 1));
    }
  }

  @Override
  public long removeStrays(OwnedDatabase database, Session session, List<Key> shadowKeys) {
    KeyShape key = KeyShape.of(index());
    TransactionSplitter splitter = new TransactionSplitter(table.name(), List.of(database));
    long removed = 0;
    for (List<Key> batch : key.batches(shadowKeys, KEYS_PER_BATCH, BYTES_PER_BATCH)) {
      // Read first, because a DELETE would wait for the rows that a chunk is writing.
      List<Key> strays =
          session.query(
              "SELECT %s FROM %s WHERE %s AND NOT EXISTS (SELECT 1 FROM %s WHERE %s)"
                  .formatted(
                      key.selectExpression(),
                      table.name().sql(),
                      key.in(batch),
                      keyMap.sql(),
                      joinCondition),
              row -> key.parse(row.text(0)));
      if (!strays.isEmpty()) {
        removed += deleteStrays(splitter, session, strays);
      }
    }
    return removed;
  }

  private long deleteStrays(TransactionSplitter splitter, Session session, List<Key> shadowKeys) {
    TransferSide own =
        TransferSide.of(table.name().sql(), index(), KeyShape.of(index()), List.of());
    return splitter.write(
        RowSelection.of(shadowKeys),
        () -> List.of(new TransactionSplitter.Place(own, session)),
        part ->
            session.transaction(
                () ->
                    session.execute(
                        "DELETE FROM %s WHERE %s"
                            .formatted(table.name().sql(), part.where(own.key())))));
  }

  /**
   * Watches the key map too, because someone else's write to it can leave both a source row without
   * an entry and a stray.
   */
  @Override
  public List<TableWatch> watches(Session session, int index) {
    List<Column> mapColumns = new Catalog(session).table(keyMap).columns();
    int sourceParts = side.key().parts().size();
    Function<Key, PendingChange> onWrite = key -> new PendingChange.ShadowWrite(index, key);
    return List.of(
        new ShadowWatch(table.name(), index().columns(), onWrite),
        new ShadowWatch(
            keyMap, mapColumns.subList(sourceParts, sourceParts + index().parts().size()), onWrite),
        new ShadowWatch(
            keyMap, mapColumns.subList(0, sourceParts), key -> new PendingChange.Sync(index, key)));
  }

  @Override
  public List<Key> sourceKeys(Session session, List<Key> shadowKeys) {
    KeyShape key = side.key();
    List<Key> found = new ArrayList<>();
    for (List<Key> batch : targetKey.shape().batches(shadowKeys, KEYS_PER_BATCH, BYTES_PER_BATCH)) {
      found.addAll(
          session.query(
              "SELECT %s FROM %s WHERE %s"
                  .formatted(key.selectExpression(), keyMap.sql(), targetKey.shape().in(batch)),
              row -> key.parse(row.text(0))));
    }
    return found;
  }

  @Override
  public OldKeyLookup oldKeyLookup() {
    return new OldKeyLookup(
        " LEFT JOIN %s ON %s".formatted(keyMap.sql(), joinCondition),
        staging.key().nameList(),
        List.of(keyMap));
  }
}
