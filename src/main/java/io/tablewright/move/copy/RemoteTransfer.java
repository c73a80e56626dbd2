package io.tablewright.move.copy;

import static java.util.stream.Collectors.toSet;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.RowFilter;
import io.tablewright.move.layout.RowPlacement;
import io.tablewright.move.rows.RowRules;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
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
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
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
  private final RowRules rules;
  private final TransferSide unfilteredSource;
  private TransferSide source;
  private TransferSide target;
  private @Nullable ComparisonOverrides overrides;
  private final RowEncoding encoding;

  public RemoteTransfer(
      MoveLayout.MovedTable movedTable,
      List<OwnedDatabase> sources,
      List<OwnedDatabase> targets,
      boolean allowUnsafe) {
    table = movedTable.definition();

    placement = movedTable.placement();
    rowFilter = movedTable.rowFilter();
    rules = movedTable.rowRules();
    this.sources = placement.reference() ? sources.subList(0, 1) : sources;
    this.targets = targets;
    name = TableName.unqualified(movedTable.nameDuringCopy());
    encoding = new RowEncoding(table, rules, allowUnsafe);
    List<ComparedValue> values = encoding.comparedValues();
    Index key = table.requireKey();
    unfilteredSource = TransferSide.of(Sql.name(movedTable.name()), key, KeyShape.of(key), values);
    source =
        new TransferSide(
                rules.from(key.forceIndexHint()),
                rules.from(""),
                KeyShape.of(key),
                unfilteredSource.sortable(),
                values)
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

  RowEncoding encoding() {
    return encoding;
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

  /** A chunk of only the rows that pass a filter could take a scan of the whole table. */
  @Override
  public TransferSide sourceForChunks() {
    return rules.isEmpty() ? source : unfilteredSource;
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
    return copy(sessions, rows, "");
  }

  /** A masked value may not fit its column, which only a strict SQL mode reports. */
  private long copy(TransferSessions sessions, RowSelection rows, String suffix) {
    List<Session> strict = rules.masks().isEmpty() ? List.of() : sessions.targets(targets);
    strict.forEach(
        session ->
            session.setTimeZoneAndSqlMode(Session.UTC, SqlMode.PLAIN.with("STRICT_ALL_TABLES")));
    try {
      return new RemoteRowCopier(this, sessions, suffix).run(sessions.sources(sources), rows);
    } finally {
      strict.forEach(session -> session.setTimeZoneAndSqlMode(Session.UTC, SqlMode.PLAIN));
    }
  }

  @Override
  public Optional<Column> sourceColumn(Column targetColumn) {
    return table.column(targetColumn.name()).filter(column -> !rules.changes(column));
  }

  @Override
  public String targetDescription() {
    return rules.masks().isEmpty()
        ? TableTransfer.super.targetDescription()
        : "its table once it is masked";
  }

  @Override
  public Set<Key> insertFindingConflicts(TransferSessions sessions, RowSelection rows) {
    DuplicateKeyProbe probe =
        new DuplicateKeyProbe(name, table, target.key(), statementBytes() / targets.size());
    sessions.targets(targets).forEach(probe::reset);
    copy(sessions, rows, probe.clause());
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
