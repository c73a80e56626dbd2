package io.tablewright.migration.copy;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.rows.LiveRows;
import io.tablewright.migration.rows.OldKeyLookup;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.ComparedValue;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import io.tablewright.transfer.watch.TableWatch;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The table that receives the copied rows, and the way to find in it the row for a source key:
 * directly ({@link KeyedShadow}) or through a key map ({@link MappedShadow}).
 */
public sealed interface ShadowTable permits KeyedShadow, MappedShadow {
  /**
   * Chooses a {@link KeyedShadow} if possible, and otherwise a {@link MappedShadow}. Throws a
   * {@link Problem} if the new definition allows neither.
   *
   * @param keyMap the name for the key map, if one is needed
   * @param values what verification compares
   */
  static ShadowTable choose(
      ColumnMapping mapping,
      InsertSelect insertSelect,
      TableName keyMap,
      List<ComparedValue> values) {
    Index key = mapping.source().requireKey();
    Table target = mapping.target();
    if (!target.engine().equals("InnoDB")) {
      throw Problem.failure(
              Reason.UnsupportedStatement,
              "The new table would use the %s engine, which has no transactions."
                  .formatted(target.engine()))
          .withRemedy("Keep InnoDB.");
    }
    Optional<List<Column>> keyColumns = mapping.identicalTargetColumns(key.columns());
    Optional<Index> index =
        key.equals(Index.NONE) ? Optional.of(key) : keyColumns.flatMap(target::indexOn);
    if (index.isPresent()) {
      return new KeyedShadow(mapping, insertSelect, index.get(), keyColumns.orElseThrow(), values);
    }
    return target.identifyingKeys().stream()
        .filter(
            candidate ->
                candidate.columns().stream()
                    .noneMatch(
                        column ->
                            column.isAutoIncrement()
                                && insertSelect.source().mapping().added().contains(column)))
        .findFirst()
        .map(targetKey -> new MappedShadow(mapping, insertSelect, targetKey, keyMap, values))
        .orElseThrow(
            () ->
                Problem.failure(
                        Reason.NoUsableKey,
                        "The new %s would have no key by which its rows can be found."
                            .formatted(mapping.source().name()))
                    .nothingChanged()
                    .withRemedy(
                        "Keep a primary key, or a unique key over NOT NULL columns such as (%s)."
                            .formatted(Sql.list(key.columns(), Column::name))));
  }

  /**
   * The live table as the shadow table that it was, for a revert. {@code forward} leads to it from
   * the retained table.
   */
  static ShadowTable ofCompleted(ColumnMapping forward, TableName keyMap) {
    Index key = forward.source().requireKey();
    TransferSide retained =
        TransferSide.of(forward.source().name().sql(), key, KeyShape.of(key), List.of());
    return choose(
        forward, new InsertSelect(forward, new LiveRows(forward, retained)), keyMap, List.of());
  }

  /** The index by which the shadow table's rows are found. */
  Index index();

  TransferSide side();

  /** The shadow table and its key map, if it has one. */
  List<TableName> tables();

  /** Prepares for the copy. The shadow table itself already exists, since the dry run made it. */
  void create(Session session);

  void delete(Session session, RowSelection rows);

  long insert(Session session, RowSelection rows);

  /** See {@code TableTransfer#refresh}. */
  default void refresh(Session session, TransferSide source, RowSelection rows) {
    delete(session, rows);
    insert(session, rows);
  }

  Set<Key> insertFindingBlockers(Session session, RowSelection rows, int maxBytes);

  long removeStrays(OwnedDatabase database, Session session);

  /** See {@code TableTransfer#shadowWatches}. */
  List<TableWatch> watches(Session session, int index);

  /** See {@code TableTransfer#sourceKeys}. */
  List<Key> sourceKeys(Session session, List<Key> shadowKeys);

  /** See {@code TableTransfer#removeStrays(List)}. */
  long removeStrays(OwnedDatabase database, Session session, List<Key> shadowKeys);

  /** Leads from this table's rows to the keys of the source rows that they were made from. */
  OldKeyLookup oldKeyLookup();
}
