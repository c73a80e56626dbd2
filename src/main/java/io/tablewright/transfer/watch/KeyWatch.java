package io.tablewright.transfer.watch;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Watches the key of a transferred table, and requests a sync of each changed row. An update of the
 * key itself requests both the old and the new key.
 *
 * @param index the table's index in the transfer's tables
 */
public record KeyWatch(int index, TableName table, List<Column> columns) implements TableWatch {
  @Override
  public void onRowChange(
      @Nullable RowImage before, @Nullable RowImage after, Consumer<PendingChange> sink) {
    if (before != null) {
      sink.accept(sync(before));
    }
    if (after != null) {
      sink.accept(sync(before == null ? after : after.mergedWith(before)));
    }
  }

  private PendingChange sync(RowImage image) {
    return image
        .rowKey(columns)
        .<PendingChange>map(key -> new PendingChange.Sync(index, key))
        .orElseGet(
            () -> new PendingChange.Resync("a row of " + table + " was logged without its key"));
  }
}
