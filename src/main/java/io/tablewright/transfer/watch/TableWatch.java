package io.tablewright.transfer.watch;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An interest in some columns of a table's row events. */
public interface TableWatch {
  TableName table();

  /** Whether the work itself writes to the table, so that only other connections' writes count. */
  default boolean ignoresOwnWrites() {
    return false;
  }

  /** The only columns that are decoded. */
  List<Column> columns();

  /** Notes what the change of one row leaves to do. An insert has no before, a delete no after. */
  void changed(@Nullable RowImage before, @Nullable RowImage after, Consumer<PendingChange> owed);
}
