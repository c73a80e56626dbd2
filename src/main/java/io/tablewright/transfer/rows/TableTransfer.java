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
import java.util.Set;
import java.util.stream.Stream;

/**
 * How the rows of one table get from the sources to the targets. Methods that write run inside a
 * transaction on every target, and leave the sessions in UTC and the plain SQL mode.
 */
public interface TableTransfer {
  /** The table's definition on the first source. */
  Table table();

  List<OwnedDatabase> sources();

  List<OwnedDatabase> targets();

  /** The sets of targets that each hold all rows between them. */
  List<List<OwnedDatabase>> copies();

  TransferSide source();

  TransferSide target();

  /** The source's rows as the target should hold them, frozen as they are now. */
  TransferSide expected(TransferSessions sessions, RowSelection rows);

  void delete(TransferSessions sessions, RowSelection rows);

  /** Writes what the sources hold now, and returns the number of rows. */
  long insert(TransferSessions sessions, RowSelection rows);

  /**
   * Has the effect of {@link #delete} and {@link #insert}, on a few rows that the targets may hold.
   */
  default void refresh(TransferSessions sessions, RowSelection rows) {
    delete(sessions, rows);
    insert(sessions, rows);
  }

  /** Like {@link #insert}, but returns the keys of the rows that a unique key puts in the way. */
  Set<Key> insertFindingBlockers(TransferSessions sessions, RowSelection rows);

  /** What is wrong with selected rows beyond their compared values, as the end of a sentence. */
  default Map<Key, String> irregularities(TransferSessions sessions, RowSelection rows) {
    return Map.of();
  }

  /** The selected rows of the targets that are someone else's, and must be left as they are. */
  default Set<Key> strangers(TransferSessions sessions, RowSelection rows) {
    return Set.of();
  }

  /**
   * Whether a row may stay on the target after it has ceased to belong there, without any fault.
   */
  default boolean expectsStrays() {
    return false;
  }

  /** The watch, less the rows that plainly are not transferred. */
  default TableWatch narrow(TableWatch keys) {
    return keys;
  }

  /** Deletes the target's rows that no source key leads to, and returns how many there were. */
  long removeStrays();

  /** The watches for other connections' writes to a target that is in the source's binlog. */
  default List<TableWatch> shadowWatches(int index) {
    return List.of();
  }

  /** The source's keys of the target's rows that those watches have named. */
  default List<Key> sourceKeys(List<Key> shadowKeys) {
    return shadowKeys;
  }

  /** Like {@link #removeStrays()}, among the rows that those watches have named. */
  default long removeStrays(List<Key> shadowKeys) {
    return 0;
  }

  /** The definition that the rows are written to, for explaining why one was refused. */
  Table targetTable();

  /** The source's column whose values a column of {@link #targetTable} gets. */
  default Optional<Column> sourceColumn(Column target) {
    return table().column(target.name());
  }

  /** The shard that it belongs to, where each has its own threads. */
  default String shard() {
    return "";
  }

  /** What a row that the target refuses does not fit. */
  default String goal() {
    return "the new definition";
  }

  /**
   * Whether the target's rows hold values that the source's do not, and so may never go missing.
   */
  default boolean holdsOwnValues() {
    return false;
  }

  /** Cuts the source's keys into lists that each fit a statement. */
  default List<List<Key>> batches(Collection<Key> keys) {
    return source().key().batches(keys, 1_000, statementBytes());
  }

  /** The size to which a list of keys is kept. Statements may hold a few such lists. */
  default int statementBytes() {
    return Stream.concat(sources().stream(), targets().stream())
            .mapToInt(database -> database.server().statementBytes())
            .min()
            .orElseThrow()
        / 2;
  }
}
