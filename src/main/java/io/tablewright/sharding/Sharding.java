package io.tablewright.sharding;

import static java.util.stream.Collectors.toSet;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * How a keyspace spreads its rows.
 *
 * @param column the sharding column of the tables that name none of their own, or empty
 * @param columns the sharding column by table
 * @param referenceTables the tables that are whole on every shard
 */
public record Sharding(
    ShardingFunction function,
    String column,
    Map<String, String> columns,
    Set<String> referenceTables) {
  public static final Sharding NONE = new Sharding(ShardingFunction.XXHASH, "", Map.of(), Set.of());

  public Sharding {
    columns = Map.copyOf(columns);
    referenceTables = Set.copyOf(referenceTables);
  }

  public String columnOf(String table) {
    return columns.getOrDefault(table, column);
  }

  /** The same rules, with the tables named as a server stores them. */
  public Sharding folded(UnaryOperator<String> fold) {
    Map<String, String> folded = new HashMap<>();
    columns.forEach((table, name) -> folded.put(fold.apply(table), name));
    return new Sharding(
        function, column, folded, referenceTables.stream().map(fold).collect(toSet()));
  }
}
