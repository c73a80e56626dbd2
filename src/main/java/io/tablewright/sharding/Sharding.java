package io.tablewright.sharding;

import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Digests;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;

/**
 * The rules that assign each row of a keyspace to a shard.
 *
 * @param column the sharding column of the tables that are not in {@code columns}, or empty
 * @param columns the sharding column by table
 * @param referenceTables the tables that have all their rows on every shard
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

  /** A digest of these rules. It is stored in journals and plans, so it must stay as it is. */
  public String digest() {
    return Digests.of(
        List.of(
            function.identity(),
            column,
            Digests.mapText(columns, name -> name),
            Digests.listText(new TreeSet<>(referenceTables))));
  }

  /**
   * These rules with table names in the letter case that a server stores, which depends on {@code
   * lower_case_table_names}.
   */
  public Sharding folded(UnaryOperator<String> fold) {
    Map<String, String> folded = new HashMap<>();
    columns.forEach((table, name) -> folded.put(fold.apply(table), name));
    return new Sharding(
        function, column, folded, referenceTables.stream().map(fold).collect(toSet()));
  }
}
