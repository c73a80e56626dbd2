package io.tablewright.migration.columns;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import java.math.BigInteger;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The effects of a table's statements that the resulting definition does not show. Stored in the
 * journal.
 *
 * @param columns the new name of each old column that survives
 * @param discardedPartitions the old partitions whose rows are discarded
 * @param autoIncrement the auto-increment counter, if a statement sets it
 * @param initialValues the value that existing rows get in a new column, if a later statement
 *     changes that column's default
 * @param overwritten the old columns whose values a data statement, or a conversion beside one, may
 *     change
 */
public record ColumnLineage(
    @JsonProperty("columns") Map<String, String> columns,
    @JsonProperty("discardedPartitions") Set<String> discardedPartitions,
    @JsonProperty("counter") @Nullable BigInteger autoIncrement,
    @JsonProperty("fills") Map<String, String> initialValues,
    @JsonProperty("overwritten") @JsonInclude(JsonInclude.Include.NON_EMPTY)
        Set<String> overwritten) {
  public ColumnLineage {
    overwritten = requireNonNullElse(overwritten, Set.of());
  }

  /** A lineage without data statements. */
  public ColumnLineage(
      Map<String, String> columns,
      Set<String> discardedPartitions,
      @Nullable BigInteger autoIncrement,
      Map<String, String> initialValues) {
    this(columns, discardedPartitions, autoIncrement, initialValues, Set.of());
  }

  /** The lineage of a table whose columns all stay. */
  public static ColumnLineage unchanged(Table table) {
    return new ColumnLineage(
        table.columns().stream().collect(toMap(Column::name, Column::name)),
        Set.of(),
        null,
        Map.of());
  }

  public ColumnLineage withOverwritten(Set<String> oldColumns) {
    return new ColumnLineage(
        columns, discardedPartitions, autoIncrement, initialValues, oldColumns);
  }

  Optional<String> newNameOf(String column) {
    return Optional.ofNullable(columns.get(column));
  }

  public ColumnLineage inverse() {
    Map<String, String> oldNames = new TreeMap<>();
    columns.forEach((old, next) -> oldNames.put(next, old));
    return new ColumnLineage(
        oldNames,
        Set.of(),
        null,
        Map.of(),
        overwritten.stream().flatMap(old -> newNameOf(old).stream()).collect(toSet()));
  }

  /**
   * This lineage without discarded partitions. A revert must fail on a row whose partition it
   * removes, and not silently leave the row behind.
   */
  public ColumnLineage keepingAllRows() {
    return new ColumnLineage(columns, Set.of(), autoIncrement, initialValues);
  }

  public Map<String, String> renamedColumns() {
    Map<String, String> renamed = new TreeMap<>(columns);
    renamed.entrySet().removeIf(column -> column.getKey().equals(column.getValue()));
    return renamed;
  }
}
