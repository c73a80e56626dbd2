package io.tablewright.migration.copy;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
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

/** The new table, and how the rows of a source key are found in it. */
public sealed interface ShadowTable permits KeyedShadow, MappedShadow {
  /**
   * Chooses the cheapest way. Throws a {@link Problem} if there is none.
   *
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
    Optional<Index> index = keyColumns.flatMap(target::indexOn);
    if (index.isPresent()) {
      return new KeyedShadow(mapping, insertSelect, index.get(), keyColumns.orElseThrow(), values);
    }
    return target.keys().stream()
        .filter(
            candidate ->
                candidate.columns().stream()
                    .noneMatch(
                        column -> column.isAutoIncrement() && mapping.added().contains(column)))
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

  /** The index by which its rows are found. */
  Index index();

  TransferSide side();

  /** The tables that it consists of. */
  List<TableName> tables();

  /** Creates what it needs besides the new table. */
  void create(Session session);

  void delete(Session session, RowSelection rows);

  long insert(Session session, RowSelection rows);

  /** See {@code TableTransfer#refresh}. */
  default void refresh(Session session, TransferSide source, RowSelection rows) {
    delete(session, rows);
    insert(session, rows);
  }

  Set<Key> insertFindingBlockers(Session session, RowSelection rows, int maxBytes);

  long removeStrays(Session session);

  /** See {@code TableTransfer#shadowWatches}. */
  List<TableWatch> watches(Session session, int index);

  /** See {@code TableTransfer#sourceKeys}. */
  List<Key> sourceKeys(Session session, List<Key> shadowKeys);

  /** See {@code TableTransfer#removeStrays(List)}. */
  long removeStrays(Session session, List<Key> shadowKeys);
}
