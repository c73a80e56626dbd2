package io.tablewright.transfer.stream.binlog;

import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ColumnType;
import io.tablewright.transfer.watch.PendingChange;
import io.tablewright.transfer.watch.RowImage;
import io.tablewright.transfer.watch.TableWatch;
import java.io.IOException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decodes the row events of one watched table, as laid out by its latest table map event, and
 * passes each row to the table's watches.
 */
final class RowsEvent {
  /** The kinds of row event. A partial update may log a JSON column as a diff. */
  enum Kind {
    INSERT,
    UPDATE,
    PARTIAL_UPDATE,
    DELETE
  }

  private final List<TableWatch> watches;
  private final Map<String, Integer> positions = new HashMap<>();
  private final ColumnLayout[] layouts;
  private final @Nullable ColumnType[] watchedTypes;

  /**
   * Reads a table map event, starting at its column count. {@code columnOrder} comes from {@link
   * ColumnOrderCache}.
   */
  RowsEvent(EventInput map, List<TableWatch> watches, Map<String, Integer> columnOrder)
      throws IOException {
    this.watches = watches;
    byte[] types = map.bytes(map.packed());
    map.packed();
    layouts = new ColumnLayout[types.length];
    for (int i = 0; i < types.length; i++) {
      layouts[i] = ColumnLayout.read(types[i] & 0xFF, map);
    }
    watchedTypes = new ColumnType[types.length];
    for (TableWatch watch : watches) {
      for (Column column : watch.columns()) {
        int position =
            columnOrder.getOrDefault(column.name().toLowerCase(Locale.ROOT), layouts.length);
        if (position >= layouts.length || !layouts[position].holds(column.family())) {
          throw new UnknownEventException(
              "the binlog shows " + watch.table() + " with other columns",
              Set.of(watch.table().inLowerCase()));
        }
        positions.put(column.name(), position);
        watchedTypes[position] = column.type();
      }
    }
  }

  /** Reads a row event, starting at its column count. */
  void read(EventInput in, Kind kind, Consumer<PendingChange> sink) throws IOException {
    if (in.packed() != layouts.length) {
      throw new UnknownEventException("a row in the binlog does not match its table map");
    }
    boolean update = kind == Kind.UPDATE || kind == Kind.PARTIAL_UPDATE;
    BitSet firstColumns = in.bits(layouts.length);
    BitSet afterColumns = update ? in.bits(layouts.length) : firstColumns;
    do {
      RowImage before = kind == Kind.INSERT ? null : readImage(in, firstColumns);
      if (kind == Kind.PARTIAL_UPDATE && (in.packed() & 1) != 0) {
        in.skip(
            (Stream.of(layouts).filter(layout -> layout.type() == ColumnLayout.JSON).count() + 7)
                / 8);
      }
      RowImage after = kind == Kind.DELETE ? null : readImage(in, afterColumns);
      for (TableWatch watch : watches) {
        watch.onRowChange(before, after, sink);
      }
    } while (in.remaining() > 0 && !firstColumns.isEmpty());
  }

  private RowImage readImage(EventInput in, BitSet columns) throws IOException {
    BitSet nulls = in.bits(columns.cardinality());
    @Nullable String[] values = new String[layouts.length];
    int ordinal = 0;
    for (int i = columns.nextSetBit(0); i >= 0; i = columns.nextSetBit(i + 1)) {
      ColumnType type = watchedTypes[i];
      if (nulls.get(ordinal++)) {
        continue;
      }
      if (type == null) {
        in.skip(layouts[i].size(in));
      } else {
        values[i] = KeyDecoder.decode(in, layouts[i], type);
      }
    }
    return new RowImage(positions, columns, values);
  }
}
