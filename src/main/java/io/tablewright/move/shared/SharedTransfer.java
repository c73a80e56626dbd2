package io.tablewright.move.shared;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.copy.ComparisonOverrides;
import io.tablewright.move.copy.RemoteTransfer;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.rows.TransferSide;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;

/**
 * Transfers a table whose rows other tenants may use too. A row that a target lacks is copied, and
 * a row that it already has is only compared. A {@link SharedRowTrackingTable} on each target
 * records which rows the move wrote, and only those are ever deleted.
 */
public final class SharedTransfer implements TableTransfer {
  private final RemoteTransfer toAllTargets;
  private final Map<OwnedDatabase, RemoteTransfer> byTarget = new LinkedHashMap<>();

  /** For each target, the SQL condition for the rows that other tenants refer to. */
  private final Map<OwnedDatabase, String> usedByOthers = new HashMap<>();

  private final ComparisonOverrides overrides;
  private final TableName trackingTable;
  private final KeyShape trackingKey;
  private final TransferSide source;

  /** A target's rows that the tracking table lists. */
  private final TransferSide trackedRows;

  /** {@code targetTable} is the table as the first target defines it. */
  public SharedTransfer(
      MoveLayout.MovedTable movedTable,
      Table targetTable,
      List<OwnedDatabase> sources,
      List<MoveShard> shards,
      MoveSelection.ComparisonRules rules,
      boolean allowUnsafe) {
    List<OwnedDatabase> targets = shards.stream().map(MoveShard::database).toList();
    shards.forEach(
        shard ->
            shard.journal().targetTables().stream()
                .filter(tablePlan -> tablePlan.nameDuringCopy().equals(movedTable.nameDuringCopy()))
                .forEach(tablePlan -> usedByOthers.put(shard.database(), tablePlan.condition())));
    if (!movedTable.rowRules().isEmpty()) {
      throw Problem.failure(
              Reason.TargetNotEmpty,
              "The targets already hold rows of %s, which rows can neither filter nor mask."
                  .formatted(movedTable.name()))
          .withRemedy("Empty that table on the targets.")
          .withRetryHint();
    }
    toAllTargets = new RemoteTransfer(movedTable, sources, targets, allowUnsafe);
    targets.forEach(
        target ->
            byTarget.put(
                target, new RemoteTransfer(movedTable, sources, List.of(target), allowUnsafe)));
    overrides = new ComparisonOverrides(movedTable.definition(), rules);
    SharedRowTrackingTable first = new SharedRowTrackingTable(targets.get(0), targetTable);
    trackingTable = TableName.unqualified(first.name().table());
    trackingKey = first.key();
    source = overrides.withoutOverriddenColumns(toAllTargets.source());
    trackedRows =
        new TransferSide(
            "%s FORCE INDEX (PRIMARY) STRAIGHT_JOIN %s ON %s"
                .formatted(
                    trackingTable.sql(), toAllTargets.target().from(), first.joinCondition()),
            "%s JOIN %s ON %s"
                .formatted(toAllTargets.name().sql(), trackingTable.sql(), first.joinCondition()),
            trackingKey,
            source.sortable(),
            source.values());
  }

  @Override
  public Table table() {
    return toAllTargets.table();
  }

  @Override
  public Table targetTable() {
    return toAllTargets.table();
  }

  @Override
  public List<OwnedDatabase> sources() {
    return toAllTargets.sources();
  }

  @Override
  public List<OwnedDatabase> targets() {
    return toAllTargets.targets();
  }

  @Override
  public List<List<OwnedDatabase>> targetGroups() {
    return targets().stream().map(List::of).toList();
  }

  @Override
  public TransferSide source() {
    return source;
  }

  @Override
  public TransferSide target() {
    return trackedRows;
  }

  @Override
  public TransferSide expected(TransferSessions sessions, RowSelection rows) {
    sessions.snapshotSources(sources());
    return source;
  }

  @Override
  public void delete(TransferSessions sessions, RowSelection rows) {
    for (OwnedDatabase database : targets()) {
      Session target = sessions.target(database);
      RowSelection written = rows.and(_key -> SharedRowTrackingTable.WRITTEN);
      Set<Key> deselected = new HashSet<>(trackedRows.keys(target, written));
      if (!deselected.isEmpty()) {
        sourceKeys(sessions, rows).forEach(deselected::remove);
      }
      // A row that the move wrote but no longer selects stays on the target if others now refer
      // to it.
      List<Key> kept =
          batches(deselected).stream()
              .flatMap(
                  batch ->
                      toAllTargets
                          .target()
                          .keys(
                              target,
                              RowSelection.of(batch)
                                  .and(_key -> requireNonNull(usedByOthers.get(database))))
                          .stream())
              .toList();
      trackedRows.delete(
          target,
          toAllTargets.name(),
          kept.isEmpty() ? written : written.without(RowSelection.of(kept)));
      new TransferSide(trackingTable.sql(), trackingTable.sql(), trackingKey, true, List.of())
          .delete(target, trackingTable, rows);
    }
  }

  @Override
  public long insert(TransferSessions sessions, RowSelection rows) {
    return write(
        sessions,
        rows,
        (transfer, absent) -> {
          // Every absent row must be written. Otherwise the tracking table would claim a row that
          // someone else may later write under that key.
          if (transfer.insert(sessions, RowSelection.of(absent)) != absent.size()) {
            throw Problem.failure(
                Reason.VerificationFailed,
                "Rows of %s keep vanishing while they are copied.".formatted(table().name()));
          }
        });
  }

  @Override
  public Set<Key> insertFindingConflicts(TransferSessions sessions, RowSelection rows) {
    Set<Key> conflicts = new HashSet<>();
    write(
        sessions,
        rows,
        (transfer, absent) ->
            conflicts.addAll(transfer.insertFindingConflicts(sessions, RowSelection.of(absent))));
    return conflicts;
  }

  private List<Key> sourceKeys(TransferSessions sessions, RowSelection rows) {
    return sessions.sources(sources()).stream()
        .flatMap(session -> source.keys(session, rows).stream())
        .distinct()
        .toList();
  }

  private long write(
      TransferSessions sessions, RowSelection rows, BiConsumer<RemoteTransfer, List<Key>> copy) {
    List<Key> keys = sourceKeys(sessions, rows);
    byTarget.forEach(
        (database, transfer) -> {
          Session target = sessions.target(database);
          for (List<Key> batch : batches(keys)) {
            Set<Key> found = Set.copyOf(toAllTargets.target().keys(target, RowSelection.of(batch)));
            List<Key> absent = batch.stream().filter(key -> !found.contains(key)).toList();
            if (!absent.isEmpty()) {
              copy.accept(transfer, absent);
            }
            target.execute(
                "INSERT INTO %s VALUES %s"
                    .formatted(
                        trackingTable.sql(),
                        Sql.list(
                            batch,
                            key ->
                                "("
                                    + trackingKey.literals(key)
                                    + ", "
                                    + !found.contains(key)
                                    + ")")));
          }
        });
    return keys.size();
  }

  @Override
  public Map<Key, String> otherDifferences(TransferSessions sessions, RowSelection rows) {
    Map<Key, String> found = new HashMap<>();
    sessions
        .targets(targets())
        .forEach(
            target ->
                found.putAll(
                    overrides.compare(
                        source,
                        sessions.sources(sources()),
                        trackedRows,
                        List.of(target),
                        SharedRowTrackingTable.WRITTEN,
                        rows)));
    return found;
  }

  @Override
  public Set<Key> preexistingRows(TransferSessions sessions, RowSelection rows) {
    Set<Key> preexisting = new HashSet<>();
    for (Session target : sessions.targets(targets())) {
      Set<Key> notWritten = new HashSet<>(toAllTargets.target().keys(target, rows));
      trackedRows
          .keys(target, rows.and(_key -> SharedRowTrackingTable.WRITTEN))
          .forEach(notWritten::remove);
      preexisting.addAll(notWritten);
    }
    return preexisting;
  }

  /**
   * A joined row stops being the tenant's when the last tenant row that joins to it is deleted, and
   * the binlog may not show that.
   */
  @Override
  public boolean expectsStrays() {
    return true;
  }

  @Override
  public long removeStrays() {
    return 0;
  }
}
