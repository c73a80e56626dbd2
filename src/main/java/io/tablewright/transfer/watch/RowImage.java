package io.tablewright.transfer.watch;

import static java.util.Objects.requireNonNull;

import io.tablewright.schema.key.Key;
import io.tablewright.schema.model.Column;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Some columns of a row as the binary log gives them. A minimal image leaves columns out. */
public final class RowImage {
  private final Map<String, Integer> places;
  private final BitSet present;
  private final @Nullable String[] values;

  /** {@code places} has each watched column, by its name as the watch spells it. */
  public RowImage(Map<String, Integer> places, BitSet present, @Nullable String[] values) {
    this.places = places;
    this.present = present;
    this.values = values;
  }

  public boolean hasAll(List<Column> columns) {
    return columns.stream().allMatch(column -> present.get(place(column)));
  }

  public boolean hasAny(List<Column> columns) {
    return columns.stream().anyMatch(column -> present.get(place(column)));
  }

  /** The values of the columns, or nothing if one is NULL or left out. */
  public Optional<Key> key(List<Column> columns) {
    List<String> found = new ArrayList<>(columns.size());
    for (Column column : columns) {
      String value = values[place(column)];
      if (value == null) {
        return Optional.empty();
      }
      found.add(value);
    }
    return Optional.of(Key.of(found));
  }

  /** This after image, with the columns that it leaves out as they were before. */
  public RowImage over(RowImage before) {
    @Nullable String[] merged = before.values.clone();
    present.stream().forEach(position -> merged[position] = values[position]);
    BitSet known = (BitSet) present.clone();
    known.or(before.present);
    return new RowImage(places, known, merged);
  }

  private int place(Column column) {
    return requireNonNull(places.get(column.name()));
  }
}
