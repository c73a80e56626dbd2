package io.tablewright.transfer.rows;

import io.tablewright.common.LogContext;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.schema.model.Table;
import java.util.List;
import java.util.function.Supplier;

/** A table that a {@code ChunkScan} can cut into chunks. */
public interface ScannedTable {
  /** The table's definition on the first source. */
  Table table();

  List<OwnedDatabase> sources();

  TransferSide source();

  /** The source's rows by whose number chunks are cut. */
  default TransferSide sourceForChunks() {
    return source();
  }

  /** Other tables on the sources, from which rows come that {@link #source} lacks. */
  default List<TransferSide> otherSourceTables() {
    return List.of();
  }

  /**
   * The name of the table's shard if each shard has its own copy threads, as in a migration, and
   * otherwise empty.
   */
  default String shard() {
    return "";
  }

  /**
   * Runs the action with this table as a log field, and its shard too if there is only one source.
   */
  default <T> T callWithLogFields(Supplier<T> action) {
    return LogContext.call(
        sources().size() == 1 ? sources().get(0).toString() : "", table().name().table(), action);
  }
}
