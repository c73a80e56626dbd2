package io.tablewright.transfer.watch;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;

import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Watches the key of a table that is being transferred. */
public record KeyWatch(int index, TableName table, List<Column> columns) implements Watch {
  @Override
  public void changed(@Nullable RowImage before, @Nullable RowImage after, Consumer<Owed> owed) {
    if (before != null) {
      owed.accept(sync(before));
    }
    if (after != null) {
      owed.accept(sync(before == null ? after : after.over(before)));
    }
  }

  private Owed sync(RowImage image) {
    return image
        .key(columns)
        .<Owed>map(key -> new Owed.Sync(index, key))
        .orElseGet(() -> new Owed.Resync("a row of " + table + " was logged without its key"));
  }
}
