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
 * The transfer of rows that may serve others too. Those that a target lacks are copied, and those
 * that it has are only compared. A {@link SharedRowsTable} on each target says which are which.
 */
public final class SharedTransfer implements TableTransfer {
  private final RemoteTransfer toAllTargets;
  private final Map<OwnedDatabase, RemoteTransfer> byTarget = new LinkedHashMap<>();

  /** For each target, the condition for the rows that others use. */
  private final Map<OwnedDatabase, String> usedByOthers = new HashMap<>();

  private final ComparisonOverrides overrides;
  private final TableName trackingTable;
  private final KeyShape trackingKey;
  private final TransferSide source;
  private final TransferSide trackedRows;

  /** {@code waiting} is the table as the first target has it. */
  public SharedTransfer(
      MoveLayout.MovedTable item,
      Table waiting,
      List<OwnedDatabase> sources,
      List<MoveShard> sites,
      MoveSelection.Leniency leniency,
      boolean allowUnsafe) {
    List<OwnedDatabase> targets = sites.stream().map(MoveShard::database).toList();
    sites.forEach(
        site ->
            site.journal().targetTables().stream()
                .filter(arrival -> arrival.nameDuringCopy().equals(item.nameDuringCopy()))
                .forEach(arrival -> usedByOthers.put(site.database(), arrival.condition())));
    toAllTargets = new RemoteTransfer(item, sources, targets, allowUnsafe);
    targets.forEach(
        target ->
            byTarget.put(target, new RemoteTransfer(item, sources, List.of(target), allowUnsafe)));
    overrides = new ComparisonOverrides(item.definition(), leniency);
    SharedRowsTable first = new SharedRowsTable(targets.get(0), waiting);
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
  public List<List<OwnedDatabase>> copies() {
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
    sessions.freezeSources(sources());
    return source;
  }

  @Override
  public void delete(TransferSessions sessions, RowSelection rows) {
    for (OwnedDatabase database : targets()) {
      Session target = sessions.target(database);
      RowSelection written = rows.and(_key -> SharedRowsTable.WRITTEN);
      Set<Key> leaving = new HashSet<>(trackedRows.keys(target, written));
      if (!leaving.isEmpty()) {
        sourceKeys(sessions, rows).forEach(leaving::remove);
      }
      // A row that leaves the share becomes the target's own if others have come to use it.
      List<Key> kept =
          batches(leaving).stream()
              .flatMap(
                  some ->
                      toAllTargets
                          .target()
                          .keys(
                              target,
                              RowSelection.of(some)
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
          // Otherwise the roll might one day claim a row that someone else writes under that key.
          if (transfer.insert(sessions, RowSelection.of(absent)) != absent.size()) {
            throw Problem.failure(
                Reason.VerificationFailed,
                "Rows of %s keep vanishing while they are copied.".formatted(table().name()));
          }
        });
  }

  @Override
  public Set<Key> insertFindingBlockers(TransferSessions sessions, RowSelection rows) {
    Set<Key> blockers = new HashSet<>();
    write(
        sessions,
        rows,
        (transfer, absent) ->
            blockers.addAll(transfer.insertFindingBlockers(sessions, RowSelection.of(absent))));
    return blockers;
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
          for (List<Key> some : batches(keys)) {
            Set<Key> found = Set.copyOf(toAllTargets.target().keys(target, RowSelection.of(some)));
            List<Key> absent = some.stream().filter(key -> !found.contains(key)).toList();
            if (!absent.isEmpty()) {
              copy.accept(transfer, absent);
            }
            target.execute(
                "INSERT INTO %s VALUES %s"
                    .formatted(
                        trackingTable.sql(),
                        Sql.list(
                            some,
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
  public Map<Key, String> irregularities(TransferSessions sessions, RowSelection rows) {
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
                        SharedRowsTable.WRITTEN,
                        rows)));
    return found;
  }

  @Override
  public Set<Key> strangers(TransferSessions sessions, RowSelection rows) {
    Set<Key> strangers = new HashSet<>();
    for (Session target : sessions.targets(targets())) {
      Set<Key> here = new HashSet<>(toAllTargets.target().keys(target, rows));
      trackedRows.keys(target, rows.and(_key -> SharedRowsTable.WRITTEN)).forEach(here::remove);
      strangers.addAll(here);
    }
    return strangers;
  }

  /**
   * A row leaves the tenant's share when the last row that led to it goes, which the log may not
   * show.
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
