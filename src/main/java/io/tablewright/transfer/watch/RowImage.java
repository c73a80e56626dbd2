package io.tablewright.transfer.watch;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.tablewright.schema.key.Key;
import io.tablewright.schema.model.Column;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The watched columns of a row, before or after a change, as decoded from a row event. With {@code
 * binlog_row_image = MINIMAL}, some columns may be absent.
 */
public final class RowImage {
  private final Map<String, Integer> positions;
  private final BitSet present;
  private final @Nullable String[] values;

  /**
   * Wraps a decoded row.
   *
   * @param positions each watched column's position in the event, by its name as the watch spells
   *     it
   * @param present the positions that the image includes
   * @param values the decoded values by position, null for NULL and for columns that are not
   *     watched
   */
  public RowImage(Map<String, Integer> positions, BitSet present, @Nullable String[] values) {
    this.positions = positions;
    this.present = present;
    this.values = values;
  }

  public boolean hasAll(List<Column> columns) {
    return columns.stream().allMatch(column -> present.get(positionOf(column)));
  }

  public boolean hasAny(List<Column> columns) {
    return columns.stream().anyMatch(column -> present.get(positionOf(column)));
  }

  /** Returns the values of the columns as a key, or empty if any is NULL or absent. */
  public Optional<Key> key(List<Column> columns) {
    List<String> found = new ArrayList<>(columns.size());
    for (Column column : columns) {
      String value = values[positionOf(column)];
      if (value == null) {
        return Optional.empty();
      }
      found.add(value);
    }
    return Optional.of(Key.of(found));
  }

  /** Returns the values of the columns, which may be NULL, or empty if any is absent. */
  public Optional<Key> rowKey(List<Column> columns) {
    List<String> found = new ArrayList<>(columns.size());
    for (Column column : columns) {
      int position = positionOf(column);
      if (!present.get(position)) {
        return Optional.empty();
      }
      found.add(requireNonNullElse(values[position], Key.NULL));
    }
    return Optional.of(Key.of(found));
  }

  /** Returns this after image, with its absent columns filled in from the before image. */
  public RowImage mergedWith(RowImage before) {
    @Nullable String[] merged = before.values.clone();
    present.stream().forEach(position -> merged[position] = values[position]);
    BitSet known = (BitSet) present.clone();
    known.or(before.present);
    return new RowImage(positions, known, merged);
  }

  private int positionOf(Column column) {
    return requireNonNull(positions.get(column.name()));
  }
}
