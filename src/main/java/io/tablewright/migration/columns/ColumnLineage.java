package io.tablewright.migration.columns;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.math.BigInteger;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What a table's statements do that the resulting definition does not show.
 *
 * @param columns the new name of each old column that survives
 * @param discardedPartitions the old partitions whose rows are discarded
 * @param autoIncrement the auto-increment counter that a statement sets
 * @param initialValues what the old rows get in a new column, where a later statement changes its
 *     default
 */
public record ColumnLineage(
    @JsonProperty("columns") Map<String, String> columns,
    @JsonProperty("discardedPartitions") Set<String> discardedPartitions,
    @JsonProperty("counter") @Nullable BigInteger autoIncrement,
    @JsonProperty("fills") Map<String, String> initialValues) {
  Optional<String> newNameOf(String column) {
    return Optional.ofNullable(columns.get(column));
  }

  public ColumnLineage inverse() {
    Map<String, String> oldNames = new TreeMap<>();
    columns.forEach((old, next) -> oldNames.put(next, old));
    return new ColumnLineage(oldNames, Set.of(), null, Map.of());
  }

  /** For a revert, which must stop at a row whose partition goes, and not leave it behind. */
  public ColumnLineage keepingAllRows() {
    return new ColumnLineage(columns, Set.of(), autoIncrement, initialValues);
  }

  public Map<String, String> renamedColumns() {
    Map<String, String> renamed = new TreeMap<>(columns);
    renamed.entrySet().removeIf(column -> column.getKey().equals(column.getValue()));
    return renamed;
  }
}
