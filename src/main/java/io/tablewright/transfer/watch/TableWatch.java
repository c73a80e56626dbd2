package io.tablewright.transfer.watch;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A subscription to one table's row events, which turns each changed row into pending changes. */
public interface TableWatch {
  TableName table();

  /** Whether the job itself writes to the table, so that only other connections' writes count. */
  default boolean ignoresOwnWrites() {
    return false;
  }

  /** The columns to decode. The stream skips all others. */
  List<Column> columns();

  /**
   * Passes the pending changes for one changed row to the sink. {@code before} is null for an
   * insert, and {@code after} for a delete.
   */
  void onRowChange(
      @Nullable RowImage before, @Nullable RowImage after, Consumer<PendingChange> sink);
}
