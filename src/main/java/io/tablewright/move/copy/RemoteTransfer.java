package io.tablewright.move.copy;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.Layout;
import io.tablewright.move.layout.Placement;
import io.tablewright.move.layout.Share;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Family;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.Selection;
import io.tablewright.transfer.rows.Sessions;
import io.tablewright.transfer.rows.Side;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.Value;
import io.tablewright.transfer.sync.BlockerProbe;
import io.tablewright.transfer.watch.Watch;

import static java.util.stream.Collectors.toSet;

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

  private final Placement placement;
  private final List<OwnedDatabase> sources;
  private final List<OwnedDatabase> targets;
  private final TableName name;
  private final Share share;
  private Side source;
  private Side side;
  private @Nullable Leniencies leniencies;
  private final List<Wire> wires;
  private final Map<Integer, JsonColumn> jsonColumns = new TreeMap<>();

  public RemoteTransfer(
      Layout.Item item,
      List<OwnedDatabase> sources,
      List<OwnedDatabase> targets,
      boolean allowUnsafe) {
    table = item.table();

    placement = item.placement();
    share = item.share();
    this.sources = placement.reference() ? sources.subList(0, 1) : sources;
    this.targets = targets;
    name = TableName.unqualified(item.waitsAs());
    wires =
        table.columns().stream().filter(column -> !column.isGenerated()).map(Wire::new).toList();
    for (int i = 0; i < wires.size(); i++) {
      if (wires.get(i).column().family() == Family.JSON) {
        jsonColumns.put(i, new JsonColumn(wires.get(i).column(), allowUnsafe));
      }
    }
    // The target computes a stored column anew, so it is compared as well.
    List<Value> values =
        table.columns().stream()
            .filter(column -> column.filling() != Column.Filling.VIRTUAL)
            .map(
                column ->
                    column.family() == Family.JSON
                        ? new JsonColumn(column, allowUnsafe).value()
                        : Value.of(column))
            .toList();
    Index key = table.requireKey();
    source =
        Side.of(Sql.name(item.name()), key, KeyShape.of(key), values)
            .limitedTo(share.filter(), share.index());
    side =
        Side.of(name.sql(), key, KeyShape.of(key), values)
            .limitedTo(share.kind() == Share.Kind.OWNED ? share.filter() : "", null);
  }

  /** Turns it into a comparison with rows that we did not write. */
  public RemoteTransfer lenient(Leniencies allowed) {
    leniencies = allowed;
    source = allowed.loosen(source);
    side = allowed.loosen(side).limitedTo(share.filter(), null);
    return this;
  }

  public TableName name() {
    return name;
  }

  Placement placement() {
    return placement;
  }

  List<Wire> wires() {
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
  public Side source() {
    return source;
  }

  @Override
  public Side target() {
    return side;
  }

  @Override
  public Side expected(Sessions sessions, Selection rows) {
    sessions.freezeSources(sources);
    return source;
  }

  @Override
  public void delete(Sessions sessions, Selection rows) {
    sessions.targets(targets).forEach(target -> side.delete(target, name, rows));
  }

  @Override
  public long insert(Sessions sessions, Selection rows) {
    return new Crossing(this, sessions, "").run(sessions.sources(sources), rows);
  }

  @Override
  public Set<Key> insertFindingBlockers(Sessions sessions, Selection rows) {
    BlockerProbe probe =
        new BlockerProbe(name, table, side.key(), statementBytes() / targets.size());
    sessions.targets(targets).forEach(probe::reset);
    new Crossing(this, sessions, probe.clause()).run(sessions.sources(sources), rows);
    return sessions.targets(targets).stream()
        .flatMap(target -> probe.collect(target).stream())
        .collect(toSet());
  }

  @Override
  public Map<Key, String> irregularities(Sessions sessions, Selection rows) {
    Map<Key, String> misplaced = new HashMap<>();
    if (leniencies != null) {
      misplaced.putAll(
          leniencies.compare(
              source, sessions.sources(sources), side, sessions.targets(targets), "FALSE", rows));
    }
    for (int i = 0; placement.column() != null && i < targets.size(); i++) {
      OptionalInt here = OptionalInt.of(i);
      sessions.target(targets.get(i)).stream(
          side.select(placement.value() + ", " + side.key().read(), rows),
          row -> {
            if (!placement.owner(row.bytes(0)).equals(here)) {
              misplaced.put(side.key().parse(row.text(1)), "is on a shard that does not own it");
            }
          });
    }
    return misplaced;
  }

  @Override
  public Set<Key> strangers(Sessions sessions, Selection rows) {
    if (share.kind() != Share.Kind.OWNED) {
      return Set.of();
    }
    Side others = side.limitedTo("(" + share.filter() + ") IS NOT TRUE", null);
    return sessions.targets(targets).stream()
        .flatMap(target -> others.keys(target, rows).stream())
        .collect(toSet());
  }

  @Override
  public Watch narrow(Watch keys) {
    return Watches.ofTenant(keys, share);
  }

  /** Every row has a source key, so verification has seen them all. */
  @Override
  public long removeStrays() {
    return 0;
  }
}
