package io.tablewright.migration.copy;

import static java.util.stream.Collectors.joining;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.mysql.connection.LockingSession;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.TableCache;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.ComparedValue;
import io.tablewright.transfer.watch.Cascade;
import io.tablewright.transfer.watch.CascadeWatches;
import io.tablewright.transfer.watch.TableWatch;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Works out what foreign keys mean for the copy of one table: which cascades must be followed
 * because the binlog does not show them, and which new keys verification must check, since the swap
 * adds them with foreign_key_checks off.
 */
public final class ShadowForeignKeys {
  private final ColumnMapping mapping;
  private final List<ForeignKey> newKeys;
  private final TableCopies copies;

  private final boolean restoresRows;

  /**
   * Describes one table's foreign keys.
   *
   * @param newKeys the foreign keys that the swap will add to the shadow table
   * @param restoresRows whether a revert brings back deleted rows, which no foreign key has
   *     protected
   */
  ShadowForeignKeys(
      ColumnMapping mapping, List<ForeignKey> newKeys, TableCopies copies, boolean restoresRows) {
    this.restoresRows = restoresRows;
    this.mapping = mapping;
    this.newKeys = newKeys;
    this.copies = copies;
  }

  /** The new foreign keys that no existing key already enforces. */
  public List<ForeignKey> added() {
    return newKeys.stream()
        .filter(
            key -> mapping.source().foreignKeys().stream().noneMatch(old -> isSameKey(key, old)))
        .toList();
  }

  public List<ForeignKey> removed() {
    return mapping.source().foreignKeys().stream()
        .filter(old -> newKeys.stream().noneMatch(key -> isSameKey(key, old)))
        .toList();
  }

  private boolean isSameKey(ForeignKey key, ForeignKey old) {
    return copies.currentName(key.parent()).equals(old.parent())
        && holdsSameValues(mapping, old.columns(), key.columns())
        && copies
            .mapping(key.parent())
            .map(parent -> holdsSameValues(parent, old.parentColumns(), key.parentColumns()))
            .orElseGet(() -> key.parentColumns().equals(old.parentColumns()));
  }

  private static boolean holdsSameValues(
      ColumnMapping table, List<String> oldColumns, List<String> newColumns) {
    return table
        .identicalTargetColumns(table.source().columns(oldColumns))
        .equals(Optional.of(table.target().columns(newColumns)));
  }

  /**
   * Whether cascades may be traced through this index of the shadow table, so that the index cannot
   * be deferred until after the copy.
   */
  boolean needsIndex(Index index) {
    Stream<Column> old =
        mapping.source().foreignKeys().stream()
            .flatMap(
                key ->
                    mapping.targetColumn(mapping.source().columns(key.columns()).get(0)).stream());
    return Stream.concat(old.map(Column::name), newKeys.stream().map(key -> key.columns().get(0)))
        .anyMatch(index.columns().get(0).name()::equalsIgnoreCase);
  }

  /** A verification rule for each added foreign key: every row must have its parent. */
  List<ComparedValue> rules() {
    return verified().stream().map(this::rule).toList();
  }

  private List<ForeignKey> verified() {
    return restoresRows ? newKeys : added();
  }

  /**
   * Each parent table once for every further rule that reads it, since each use needs a lock of its
   * own.
   */
  public List<TableName> repeatedParents() {
    Set<TableName> seen = new HashSet<>();
    return verified().stream()
        .map(ForeignKey::parent)
        .filter(parent -> !seen.add(parent))
        .map(copies::currentName)
        .toList();
  }

  private ComparedValue rule(ForeignKey key) {
    TableName parentTable = copies.currentName(key.parent());
    KeyShape child =
        KeyShape.of(mapping.target().columns(key.columns())).qualified(mapping.target().name());
    long earlierUses =
        verified().stream()
            .takeWhile(other -> !other.equals(key))
            .filter(other -> other.parent().equals(key.parent()))
            .count();
    TableName alias = TableName.unqualified(LockingSession.alias(parentTable, earlierUses));
    KeyShape parent =
        KeyShape.of(parentColumns(key)).qualified(earlierUses == 0 ? parentTable : alias);
    String joinCondition =
        IntStream.range(0, key.columns().size())
            .mapToObj(i -> parent.parts().get(i).sql() + " = " + child.parts().get(i).sql())
            .collect(joining(" AND "));
    return ComparedValue.rule(
        String.join(", ", key.columns()),
        "%s AND NOT EXISTS (SELECT 1 FROM %s WHERE %s)"
            .formatted(
                child.notNull(),
                parentTable.sql() + (earlierUses == 0 ? "" : " AS " + alias.sql()),
                joinCondition),
        row ->
            Problem.failure(
                    Reason.ForeignKeyViolated,
                    "Row %s of %s has no parent for the new foreign key %s."
                        .formatted(row, mapping.source().name(), key.withTables(copies::finalName)))
                .nothingChanged()
                .withRemedy(
                    restoresRows
                        ? "Correct the row. If the migration deleted it, it is in the retained"
                            + " table."
                        : "Correct the row.")
                .withRetryHint());
  }

  /**
   * The parent's columns in its live table. A parent that is being copied too is checked in its
   * source, because its shadow table lags behind.
   */
  private List<Column> parentColumns(ForeignKey key) {
    Optional<ColumnMapping> copied = copies.mapping(key.parent());
    if (copied.isEmpty()) {
      return copies
          .relatedTables()
          .get(copies.currentName(key.parent()))
          .columns(key.parentColumns());
    }
    ColumnMapping parent = copied.get();
    List<Column> wanted = parent.target().columns(key.parentColumns());
    return parent.source().indexes().stream()
        .filter(index -> index.parts().size() >= wanted.size())
        .map(index -> index.columns().subList(0, wanted.size()))
        .filter(columns -> parent.identicalTargetColumns(columns).equals(Optional.of(wanted)))
        .findFirst()
        .orElseThrow(
            () ->
                Problem.failure(
                        Reason.UnsupportedStatement,
                        "Foreign key %s refers to a key that this migration adds or converts."
                            .formatted(key.name()))
                    .withRemedy("Add the foreign key in a second migration."));
  }

  /**
   * The binlog watches on parent tables. {@code index} is this table's position in the transfer.
   */
  public List<TableWatch> watches(int index, ServerInfo server) {
    TableCache tables = copies.relatedTables();
    CascadeWatches cascades = new CascadeWatches(tables::get, server.logsCascades(), false);
    List<TableWatch> watches = new ArrayList<>();
    for (ForeignKey key : mapping.source().foreignKeys()) {
      if (key.cascades() && !server.logsCascades()) {
        Table parent = tables.get(key.parent());
        List<Column> columns = mapping.source().columns(key.columns());
        Cascade cascade =
            new Cascade(
                index,
                parent,
                parent.columns(key.parentColumns()),
                columns,
                mapping.identicalTargetColumns(columns).orElse(List.of()));
        watches.addAll(cascades.of(cascade, key.actsOnDelete(), key.actsOnUpdate()));
      }
    }
    // Until the swap, nothing stops a parent row from being deleted or updated. When that happens,
    // its child rows are verified again.
    for (ForeignKey key : verified()) {
      Cascade cascade =
          new Cascade(
              index,
              tables.get(copies.currentName(key.parent())),
              parentColumns(key),
              List.of(),
              mapping.target().columns(key.columns()));
      watches.addAll(cascades.of(cascade, true, true));
    }
    return watches;
  }
}
