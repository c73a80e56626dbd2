package io.tablewright.move.copy;

import static java.util.stream.Collectors.toSet;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.RowFilter;
import io.tablewright.move.layout.RowPlacement;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.rows.ComparedValue;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.rows.TransferSide;
import io.tablewright.transfer.sync.DuplicateKeyProbe;
import io.tablewright.transfer.watch.TableWatch;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Transfers one table from source servers to target servers. Statements name the table without a
 * database, because each shard's connection has its own default database.
 */
public final class RemoteTransfer implements TableTransfer {
  private final Table table;

  private final RowPlacement placement;
  private final List<OwnedDatabase> sources;
  private final List<OwnedDatabase> targets;
  private final TableName name;
  private final RowFilter rowFilter;
  private TransferSide source;
  private TransferSide target;
  private @Nullable ComparisonOverrides overrides;
  private final List<ColumnEncoding> encodings;
  private final Map<Integer, JsonColumn> jsonColumns = new TreeMap<>();

  public RemoteTransfer(
      MoveLayout.MovedTable movedTable,
      List<OwnedDatabase> sources,
      List<OwnedDatabase> targets,
      boolean allowUnsafe) {
    table = movedTable.definition();

    placement = movedTable.placement();
    rowFilter = movedTable.rowFilter();
    this.sources = placement.reference() ? sources.subList(0, 1) : sources;
    this.targets = targets;
    name = TableName.unqualified(movedTable.nameDuringCopy());
    encodings =
        table.columns().stream()
            .filter(column -> !column.isGenerated())
            .map(ColumnEncoding::new)
            .toList();
    for (int i = 0; i < encodings.size(); i++) {
      if (encodings.get(i).column().family() == TypeFamily.JSON) {
        jsonColumns.put(i, new JsonColumn(encodings.get(i).column(), allowUnsafe));
      }
    }
    // The target computes a stored generated column itself, so that column is compared although
    // it is not copied.
    List<ComparedValue> values =
        table.columns().stream()
            .filter(column -> column.valueSource() != Column.ValueSource.VIRTUAL)
            .map(
                column ->
                    column.family() == TypeFamily.JSON
                        ? new JsonColumn(column, allowUnsafe).comparedValue()
                        : ComparedValue.of(column))
            .toList();
    Index key = table.requireKey();
    source =
        TransferSide.of(Sql.name(movedTable.name()), key, KeyShape.of(key), values)
            .limitedTo(rowFilter.condition(), rowFilter.index());
    target =
        TransferSide.of(name.sql(), key, KeyShape.of(key), values)
            .limitedTo(rowFilter.kind() == RowFilter.Kind.OWNED ? rowFilter.condition() : "", null);
  }

  /**
   * Applies comparison overrides to this transfer, for mode Verify, in which the move wrote none of
   * the rows.
   */
  public RemoteTransfer comparingWith(ComparisonOverrides comparisonOverrides) {
    overrides = comparisonOverrides;
    source = comparisonOverrides.withoutOverriddenColumns(source);
    target =
        comparisonOverrides.withoutOverriddenColumns(target).limitedTo(rowFilter.condition(), null);
    return this;
  }

  public TableName name() {
    return name;
  }

  RowPlacement placement() {
    return placement;
  }

  List<ColumnEncoding> encodings() {
    return encodings;
  }

  /** The JSON columns, by their index in {@link #encodings()}. */
  Map<Integer, JsonColumn> jsonColumns() {
    return jsonColumns;
  }

  @Override
  public Table table() {
    return table;
  }

  @Override
  public Table targetTable() {
    return table;
  }

  @Override
  public List<OwnedDatabase> sources() {
    return sources;
  }

  @Override
  public List<OwnedDatabase> targets() {
    return targets;
  }

  @Override
  public List<List<OwnedDatabase>> targetGroups() {
    return placement.column() == null ? targets.stream().map(List::of).toList() : List.of(targets);
  }

  @Override
  public TransferSide source() {
    return source;
  }

  @Override
  public TransferSide target() {
    return target;
  }

  @Override
  public TransferSide expected(TransferSessions sessions, RowSelection rows) {
    sessions.snapshotSources(sources);
    return source;
  }

  @Override
  public void delete(TransferSessions sessions, RowSelection rows) {
    sessions.targets(targets).forEach(session -> target.delete(session, name, rows));
  }

  @Override
  public long insert(TransferSessions sessions, RowSelection rows) {
    return new RemoteRowCopier(this, sessions, "").run(sessions.sources(sources), rows);
  }

  @Override
  public Set<Key> insertFindingConflicts(TransferSessions sessions, RowSelection rows) {
    DuplicateKeyProbe probe =
        new DuplicateKeyProbe(name, table, target.key(), statementBytes() / targets.size());
    sessions.targets(targets).forEach(probe::reset);
    new RemoteRowCopier(this, sessions, probe.clause()).run(sessions.sources(sources), rows);
    return sessions.targets(targets).stream()
        .flatMap(session -> probe.collect(session).stream())
        .collect(toSet());
  }

  @Override
  public Map<Key, String> otherDifferences(TransferSessions sessions, RowSelection rows) {
    Map<Key, String> misplaced = new HashMap<>();
    if (overrides != null) {
      misplaced.putAll(
          overrides.compare(
              source, sessions.sources(sources), target, sessions.targets(targets), "FALSE", rows));
    }
    for (int i = 0; placement.column() != null && i < targets.size(); i++) {
      OptionalInt thisTarget = OptionalInt.of(i);
      sessions.target(targets.get(i)).stream(
          target.select(
              placement.shardingExpression() + ", " + target.key().selectExpression(), rows),
          row -> {
            if (!placement.owningTarget(row.bytes(0)).equals(thisTarget)) {
              misplaced.put(target.key().parse(row.text(1)), "is on a shard that does not own it");
            }
          });
    }
    return misplaced;
  }

  @Override
  public Set<Key> preexistingRows(TransferSessions sessions, RowSelection rows) {
    if (rowFilter.kind() != RowFilter.Kind.OWNED) {
      return Set.of();
    }
    TransferSide others = target.limitedTo("(" + rowFilter.condition() + ") IS NOT TRUE", null);
    return sessions.targets(targets).stream()
        .flatMap(session -> others.keys(session, rows).stream())
        .collect(toSet());
  }

  @Override
  public TableWatch narrow(TableWatch keys) {
    return MoveWatches.limitToTenant(keys, rowFilter);
  }

  /**
   * There is nothing to remove: the targets have the source's key, so the verification has seen
   * every row.
   */
  @Override
  public long removeStrays() {
    return 0;
  }
}
