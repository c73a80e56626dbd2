package io.tablewright.transfer.stream.binlog;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.watch.PendingChange;
import io.tablewright.transfer.watch.RowImage;
import io.tablewright.transfer.watch.TableWatch;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Watches the ledger's marker table, and reports the number of each of this job's markers when the
 * stream reads it.
 */
public final class MarkerWatch implements TableWatch {
  private final Table markers;
  private final String workIdHex;
  private final LongConsumer onMarker;

  public MarkerWatch(OwnedDatabase database, LongConsumer onMarker) {
    markers = database.read(session -> new Catalog(session).table(database.ledger().markers()));
    workIdHex = HexFormat.of().formatHex(database.ledger().work().id().getBytes(US_ASCII));
    this.onMarker = onMarker;
  }

  @Override
  public TableName table() {
    return markers.name();
  }

  @Override
  public List<Column> columns() {
    return markers.columns().subList(0, 2);
  }

  @Override
  public void onRowChange(
      @Nullable RowImage before, @Nullable RowImage after, Consumer<PendingChange> sink) {
    if (before != null && after != null) {
      after
          .mergedWith(before)
          .key(columns())
          .map(Key::values)
          .filter(values -> values.get(0).equals(workIdHex))
          .ifPresent(values -> onMarker.accept(Long.parseLong(values.get(1))));
    }
  }
}
