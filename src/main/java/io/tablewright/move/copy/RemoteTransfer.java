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
 * The transfer of a table from some servers to others. Each connection names it without a database.
 */
public final class RemoteTransfer implements TableTransfer {
  private final Table table;

  private final RowPlacement placement;
  private final List<OwnedDatabase> sources;
  private final List<OwnedDatabase> targets;
  private final TableName name;
  private final RowFilter share;
  private TransferSide source;
  private TransferSide target;
  private @Nullable ComparisonOverrides overrides;
  private final List<ColumnEncoding> wires;
  private final Map<Integer, JsonColumn> jsonColumns = new TreeMap<>();

  public RemoteTransfer(
      MoveLayout.MovedTable item,
      List<OwnedDatabase> sources,
      List<OwnedDatabase> targets,
      boolean allowUnsafe) {
    table = item.definition();

    placement = item.placement();
    share = item.rowFilter();
    this.sources = placement.reference() ? sources.subList(0, 1) : sources;
    this.targets = targets;
    name = TableName.unqualified(item.nameDuringCopy());
    wires =
        table.columns().stream()
            .filter(column -> !column.isGenerated())
            .map(ColumnEncoding::new)
            .toList();
    for (int i = 0; i < wires.size(); i++) {
      if (wires.get(i).column().family() == TypeFamily.JSON) {
        jsonColumns.put(i, new JsonColumn(wires.get(i).column(), allowUnsafe));
      }
    }
    // The target computes a stored column anew, so it is compared as well.
    List<ComparedValue> values =
        table.columns().stream()
            .filter(column -> column.filling() != Column.Filling.VIRTUAL)
            .map(
                column ->
                    column.family() == TypeFamily.JSON
                        ? new JsonColumn(column, allowUnsafe).comparedValue()
                        : ComparedValue.of(column))
            .toList();
    Index key = table.requireKey();
    source =
        TransferSide.of(Sql.name(item.name()), key, KeyShape.of(key), values)
            .limitedTo(share.condition(), share.index());
    target =
        TransferSide.of(name.sql(), key, KeyShape.of(key), values)
            .limitedTo(share.kind() == RowFilter.Kind.OWNED ? share.condition() : "", null);
  }

  /** Turns it into a comparison with rows that we did not write. */
  public RemoteTransfer comparingWith(ComparisonOverrides allowed) {
    overrides = allowed;
    source = allowed.withoutOverriddenColumns(source);
    target = allowed.withoutOverriddenColumns(target).limitedTo(share.condition(), null);
    return this;
  }

  public TableName name() {
    return name;
  }

  RowPlacement placement() {
    return placement;
  }

  List<ColumnEncoding> wires() {
    return wires;
  }

  /** By their places among the wires. */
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
  public List<List<OwnedDatabase>> copies() {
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
    sessions.freezeSources(sources);
    return source;
  }

  @Override
  public void delete(TransferSessions sessions, RowSelection rows) {
    sessions.targets(targets).forEach(target -> target.delete(target, name, rows));
  }

  @Override
  public long insert(TransferSessions sessions, RowSelection rows) {
    return new RemoteRowCopier(this, sessions, "").run(sessions.sources(sources), rows);
  }

  @Override
  public Set<Key> insertFindingBlockers(TransferSessions sessions, RowSelection rows) {
    DuplicateKeyProbe probe =
        new DuplicateKeyProbe(name, table, target.key(), statementBytes() / targets.size());
    sessions.targets(targets).forEach(probe::reset);
    new RemoteRowCopier(this, sessions, probe.clause()).run(sessions.sources(sources), rows);
    return sessions.targets(targets).stream()
        .flatMap(target -> probe.collect(target).stream())
        .collect(toSet());
  }

  @Override
  public Map<Key, String> irregularities(TransferSessions sessions, RowSelection rows) {
    Map<Key, String> misplaced = new HashMap<>();
    if (overrides != null) {
      misplaced.putAll(
          overrides.compare(
              source, sessions.sources(sources), target, sessions.targets(targets), "FALSE", rows));
    }
    for (int i = 0; placement.column() != null && i < targets.size(); i++) {
      OptionalInt here = OptionalInt.of(i);
      sessions.target(targets.get(i)).stream(
          target.select(placement.shardingExpression() + ", " + target.key().read(), rows),
          row -> {
            if (!placement.owningTarget(row.bytes(0)).equals(here)) {
              misplaced.put(target.key().parse(row.text(1)), "is on a shard that does not own it");
            }
          });
    }
    return misplaced;
  }

  @Override
  public Set<Key> strangers(TransferSessions sessions, RowSelection rows) {
    if (share.kind() != RowFilter.Kind.OWNED) {
      return Set.of();
    }
    TransferSide others = target.limitedTo("(" + share.condition() + ") IS NOT TRUE", null);
    return sessions.targets(targets).stream()
        .flatMap(target -> others.keys(target, rows).stream())
        .collect(toSet());
  }

  @Override
  public TableWatch narrow(TableWatch keys) {
    return MoveWatches.limitToTenant(keys, share);
  }

  /** Every row has a source key, so verification has seen them all. */
  @Override
  public long removeStrays() {
    return 0;
  }
}
