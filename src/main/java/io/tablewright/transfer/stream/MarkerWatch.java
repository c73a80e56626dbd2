package io.tablewright.transfer.stream;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.tablewright.mysql.OwnedDatabase;
import io.tablewright.mysql.TableName;
import io.tablewright.schema.Catalog;
import io.tablewright.schema.Column;
import io.tablewright.schema.Key;
import io.tablewright.schema.Table;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Reports the numbers of this work's markers as they come back through the log. */
final class MarkerWatch implements Watch {
  private final Table markers;
  private final String work;
  private final LongConsumer seen;

  MarkerWatch(OwnedDatabase database, LongConsumer seen) {
    markers = database.read(session -> new Catalog(session).table(database.ledger().markers()));
    work = HexFormat.of().formatHex(database.ledger().work().id().getBytes(US_ASCII));
    this.seen = seen;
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
  public void changed(@Nullable RowImage before, @Nullable RowImage after, Consumer<Owed> owed) {
    if (before != null && after != null) {
      after
          .over(before)
          .key(columns())
          .map(Key::values)
          .filter(values -> values.get(0).equals(work))
          .ifPresent(values -> seen.accept(Long.parseLong(values.get(1))));
    }
  }
}
