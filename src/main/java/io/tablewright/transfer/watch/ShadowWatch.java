package io.tablewright.transfer.watch;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.model.Column;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Watches a shadow table, or its key map table, for writes by other connections than the
 * migration's.
 *
 * @param change makes the pending change for the key of a written row
 */
public record ShadowWatch(
    TableName table, List<Column> columns, Function<Key, PendingChange> change)
    implements TableWatch {
  @Override
  public boolean ignoresOwnWrites() {
    return true;
  }

  @Override
  public void onRowChange(
      @Nullable RowImage before, @Nullable RowImage after, Consumer<PendingChange> sink) {
    if (before != null) {
      sink.accept(changeOf(before));
    }
    if (after != null) {
      sink.accept(changeOf(before == null ? after : after.mergedWith(before)));
    }
  }

  private PendingChange changeOf(RowImage image) {
    return image
        .rowKey(columns)
        .map(change)
        .orElseGet(
            () -> new PendingChange.Resync("a row of " + table + " was logged without its key"));
  }
}
