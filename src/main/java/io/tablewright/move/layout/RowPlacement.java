package io.tablewright.move.layout;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Decides which targets get a row of one table.
 *
 * @param ranges each target's key range, in the order of the targets
 * @param column the sharding column, or null if every target gets every row
 * @param reference whether every source has the whole table, so that only the first source is read
 */
public record RowPlacement(
    ShardingFunction function, List<KeyRange> ranges, @Nullable Column column, boolean reference) {
  /** {@code shared} says that any tenant may use the rows, so they go to every target. */
  public static RowPlacement of(
      Table table,
      String finalName,
      boolean shared,
      Sharding from,
      Topology to,
      Sharding sharding) {
    String name = table.name().table();
    List<KeyRange> ranges = to.shards().stream().map(Shard::range).toList();
    boolean reference = from.referenceTables().contains(name);
    if (ranges.equals(List.of(KeyRange.ALL))
        || shared
        || sharding.referenceTables().contains(finalName)) {
      return new RowPlacement(sharding.function(), ranges, null, reference);
    }
    String columnName = sharding.columnOf(finalName);
    Column column =
        table
            .column(columnName)
            .orElseThrow(
                () ->
                    Problem.failure(
                            Reason.InvalidShardingColumn,
                            "Table %s has no sharding column%s."
                                .formatted(name, columnName.isEmpty() ? "" : " " + columnName))
                        .withRemedy(
                            "Name one under sharding.tables in the target Keyspace, or make it a"
                                + " reference table."));
    TypeFamily family = column.family();
    if (family != TypeFamily.INTEGER
        && (sharding.function().needsInteger() || !family.isString())) {
      throw Problem.failure(
              Reason.InvalidShardingColumn,
              "Column %s of %s is %s, which the function %s cannot take."
                  .formatted(column, name, column.type().declared(), sharding.function()))
          .withRemedy("Choose another column or function.");
    }
    return new RowPlacement(sharding.function(), ranges, column, reference);
  }

  /** The SQL expression whose bytes are passed to the sharding function. */
  public String shardingExpression() {
    return column == null
        ? "NULL"
        : column.sql() + (column.family() == TypeFamily.INTEGER ? " + 0" : "");
  }

  /** Like {@link #owningTarget}, but throws if no target does. {@code row} names the row. */
  public int requireOwningTarget(byte @Nullable [] value, Supplier<String> row) {
    return owningTarget(value)
        .orElseThrow(
            () ->
                Problem.failure(
                        Reason.RowHasNoShard,
                        "The function %s gives no shard for %s, whose %s is %s."
                            .formatted(
                                function,
                                row.get(),
                                column,
                                value == null ? "NULL" : "negative, or outside the chosen shards"))
                    .nothingChanged()
                    .withRemedy("Correct the row.")
                    .withRetryHint());
  }

  /**
   * Whether each row of this child table stays in one database with its parent: the parent goes to
   * every target, or the foreign key joins the two sharding columns.
   */
  public boolean staysWith(RowPlacement parent, ForeignKey key) {
    Column parentColumn = parent.column;
    Column childColumn = column;
    return parentColumn == null
        || (childColumn != null
            && IntStream.range(0, key.columns().size())
                .anyMatch(
                    i ->
                        key.columns().get(i).equalsIgnoreCase(childColumn.name())
                            && key.parentColumns().get(i).equalsIgnoreCase(parentColumn.name())));
  }

  /** The index of the target that owns the value, if any does. */
  public OptionalInt owningTarget(byte @Nullable [] value) {
    return function
        .keyspaceId(value)
        .map(
            id ->
                IntStream.range(0, ranges.size())
                    .filter(i -> ranges.get(i).contains(id))
                    .findFirst())
        .orElse(OptionalInt.empty());
  }
}
