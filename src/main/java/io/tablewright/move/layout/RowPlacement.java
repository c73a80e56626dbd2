package io.tablewright.move.layout;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Which targets get a row of one table.
 *
 * @param column the sharding column, or null if every target gets every row
 * @param reference whether every source has the table whole, so that the first speaks for all
 */
public record RowPlacement(
    ShardingFunction function, List<KeyRange> ranges, @Nullable Column column, boolean reference) {
  /** {@code shared} says that the rows may serve any tenant, and so go to every target. */
  static RowPlacement of(
      Table table,
      String arrivesAs,
      boolean shared,
      Sharding from,
      Topology to,
      Sharding sharding) {
    String name = table.name().table();
    List<KeyRange> ranges = to.shards().stream().map(Shard::range).toList();
    boolean reference = from.referenceTables().contains(name);
    if (ranges.equals(List.of(KeyRange.ALL))
        || shared
        || sharding.referenceTables().contains(arrivesAs)) {
      return new RowPlacement(sharding.function(), ranges, null, reference);
    }
    String wanted = sharding.columnOf(arrivesAs);
    Column column =
        table
            .column(wanted)
            .orElseThrow(
                () ->
                    Problem.failure(
                        Reason.InvalidShardingColumn,
                        "Table %s has no sharding column%s. Name one under sharding.tables in the target Keyspace, or make it a reference table."
                            .formatted(name, wanted.isEmpty() ? "" : " " + wanted)));
    TypeFamily family = column.family();
    if (family != TypeFamily.INTEGER
        && (sharding.function().needsInteger() || !family.isString())) {
      throw Problem.failure(
          Reason.InvalidShardingColumn,
          "Column %s of %s is %s, which the function %s cannot take. Choose another column or function."
              .formatted(column, name, column.type().declared(), sharding.function()));
    }
    return new RowPlacement(sharding.function(), ranges, column, reference);
  }

  /** The expression whose bytes the function takes. */
  public String shardingExpression() {
    return column == null
        ? "NULL"
        : column.sql() + (column.family() == TypeFamily.INTEGER ? " + 0" : "");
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
