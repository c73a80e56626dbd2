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
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the rows of one watched table, as its latest table map lays them out. */
final class RowsEvent {
  /** What a rows event does. A partial update may log a JSON column as a difference. */
  enum Kind {
    INSERT,
    UPDATE,
    PARTIAL_UPDATE,
    DELETE
  }

  private final List<TableWatch> watches;
  private final Map<String, Integer> places = new HashMap<>();
  private final ColumnLayout[] cells;
  private final @Nullable ColumnType[] decoded;

  /**
   * Reads a table map from its column count on. {@code layout} is one of {@link ColumnOrderCache}.
   */
  RowsEvent(EventInput map, List<TableWatch> watches, Map<String, Integer> layout)
      throws IOException {
    this.watches = watches;
    byte[] types = map.bytes(map.packed());
    map.packed();
    cells = new ColumnLayout[types.length];
    for (int i = 0; i < types.length; i++) {
      cells[i] = ColumnLayout.read(types[i] & 0xFF, map);
    }
    decoded = new ColumnType[types.length];
    for (TableWatch watch : watches) {
      for (Column column : watch.columns()) {
        int place = layout.getOrDefault(column.name().toLowerCase(Locale.ROOT), cells.length);
        if (place >= cells.length || !cells[place].holds(column.family())) {
          throw new UnknownEventException(
              "the binary log shows " + watch.table() + " with other columns");
        }
        places.put(column.name(), place);
        decoded[place] = column.type();
      }
    }
  }

  /** Reads a rows event from its column count on. */
  void read(EventInput in, Kind kind, Consumer<PendingChange> owed) throws IOException {
    if (in.packed() != cells.length) {
      throw new UnknownEventException("a row in the binary log does not match its table map");
    }
    boolean update = kind == Kind.UPDATE || kind == Kind.PARTIAL_UPDATE;
    BitSet firstColumns = in.bits(cells.length);
    BitSet afterColumns = update ? in.bits(cells.length) : firstColumns;
    do {
      RowImage before = kind == Kind.INSERT ? null : image(in, firstColumns);
      if (kind == Kind.PARTIAL_UPDATE && (in.packed() & 1) != 0) {
        in.skip(
            (Stream.of(cells).filter(cell -> cell.type() == ColumnLayout.JSON).count() + 7) / 8);
      }
      RowImage after = kind == Kind.DELETE ? null : image(in, afterColumns);
      for (TableWatch watch : watches) {
        watch.changed(before, after, owed);
      }
    } while (in.remaining() > 0 && !firstColumns.isEmpty());
  }

  private RowImage image(EventInput in, BitSet columns) throws IOException {
    BitSet nulls = in.bits(columns.cardinality());
    @Nullable String[] values = new String[cells.length];
    int ordinal = 0;
    for (int i = columns.nextSetBit(0); i >= 0; i = columns.nextSetBit(i + 1)) {
      ColumnType type = decoded[i];
      if (nulls.get(ordinal++)) {
        continue;
      }
      if (type == null) {
        in.skip(cells[i].size(in));
      } else {
        values[i] = KeyDecoder.decode(in, cells[i], type);
      }
    }
    return new RowImage(places, columns, values);
  }
}
