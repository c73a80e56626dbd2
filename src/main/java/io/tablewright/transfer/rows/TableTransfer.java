package io.tablewright.transfer.rows;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.watch.TableWatch;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Reads one table's rows from the sources and writes them to the targets. Migrations and moves each
 * implement this interface, and the copy, the rounds and the verification use nothing else to reach
 * rows.
 *
 * <p>Methods that take sessions and write are called inside a transaction on every target. They
 * must leave the sessions in UTC and in the plain SQL mode.
 */
public interface TableTransfer extends ScannedTable {
  List<OwnedDatabase> targets();

  /**
   * The groups of targets that each hold a complete copy of the rows. A sharded table has one
   * group, and a table copied to every shard has a group for each.
   */
  List<List<OwnedDatabase>> targetGroups();

  TransferSide target();

  /**
   * Takes a snapshot of the source's rows, and returns them converted as the target should hold
   * them.
   */
  TransferSide expected(TransferSessions sessions, RowSelection rows);

  /**
   * Tries to prove the rows equal, apart from those with the pending keys, at less cost than by
   * their hashes. It reads the targets' snapshots. Returns the number of source rows, or empty if
   * the hashes must decide.
   */
  default OptionalLong countIfEqual(
      TransferSessions sessions, RowSelection rows, Set<Key> pendingKeys) {
    return OptionalLong.empty();
  }

  /** Whether the targets' values come from statements, and not from the source's columns alone. */
  default boolean computesValues() {
    return false;
  }

  /** Whether {@link #mayReject} can ever be true. */
  default boolean canPredictRejections() {
    return false;
  }

  /** Whether a query, which costs less than a sync, finds a row that the targets seem to refuse. */
  default boolean mayReject(TransferSessions sessions, RowSelection rows) {
    return false;
  }

  /** Deletes the selected rows from the targets. */
  void delete(TransferSessions sessions, RowSelection rows);

  /** Inserts the sources' current rows into the targets, and returns the number of rows. */
  long insert(TransferSessions sessions, RowSelection rows);

  /**
   * Has the effect of {@link #delete} and then {@link #insert}. An implementation may overwrite the
   * rows instead.
   */
  default void refresh(TransferSessions sessions, RowSelection rows) {
    delete(sessions, rows);
    insert(sessions, rows);
  }

  /**
   * Like {@link #insert}, but instead of failing on a duplicate, returns the keys of the target
   * rows that conflict on a unique key. The caller rolls back.
   */
  Set<Key> insertFindingConflicts(TransferSessions sessions, RowSelection rows);

  /**
   * Returns differences that the hashes cannot show, such as a row on the wrong shard. Each
   * description follows "row id=1" in a message.
   */
  default Map<Key, String> otherDifferences(TransferSessions sessions, RowSelection rows) {
    return Map.of();
  }

  /**
   * Returns the selected target rows that this job did not write and must not change, such as
   * another tenant's.
   */
  default Set<Key> preexistingRows(TransferSessions sessions, RowSelection rows) {
    return Set.of();
  }

  /**
   * Whether stray rows (on the target, but no longer selected in the source) arise in normal
   * operation, so that they are removed without being reported.
   */
  default boolean expectsStrays() {
    return false;
  }

  /** Returns the watch, filtered to skip rows that are certainly not transferred. */
  default TableWatch narrow(TableWatch keys) {
    return keys;
  }

  /** Deletes the target rows that no source key maps to, and returns their number. */
  long removeStrays();

  /**
   * Returns watches for other connections' writes to a target table on the source's server. {@code
   * index} is this table's index in the transfer's tables.
   */
  default List<TableWatch> shadowWatches(int index) {
    return List.of();
  }

  /** Maps keys reported by {@link #shadowWatches} to keys in the source. */
  default List<Key> sourceKeys(List<Key> shadowKeys) {
    return shadowKeys;
  }

  /** Like {@link #removeStrays()}, limited to keys reported by {@link #shadowWatches}. */
  default long removeStrays(List<Key> shadowKeys) {
    return 0;
  }

  /** The target table's definition, used to explain why a row was rejected. */
  Table targetTable();

  /** Returns the source column that fills a column of {@link #targetTable}, if there is one. */
  default Optional<Column> sourceColumn(Column target) {
    return table().column(target.name());
  }

  /** Names the target in the message "Row id=1 does not fit ...". */
  default String targetDescription() {
    return "the new definition";
  }

  /**
   * Whether the target's rows hold values that the source lacks, as during a revert. Such a row
   * must never be deleted without being rewritten in the same transaction.
   */
  default boolean holdsOwnValues() {
    return false;
  }

  /** Splits source keys into lists that each fit in one statement. */
  default List<List<Key>> batches(Collection<Key> keys) {
    return source().key().batches(keys, 1_000, statementBytes());
  }

  /** The most bytes for one list of keys, leaving room for a statement to hold several lists. */
  default int statementBytes() {
    return Stream.concat(sources().stream(), targets().stream())
            .mapToInt(database -> database.server().statementBytes())
            .min()
            .orElseThrow()
        / 2;
  }

  /** Like {@link #callWithLogFields}, for an action without a result. */
  default void runWithLogFields(Runnable action) {
    callWithLogFields(
        () -> {
          action.run();
          return true;
        });
  }
}
