package io.tablewright.moves;

import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Tenant;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.TestDatabase;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The base of the tenant tests. Tenant 7 is moved. Tenant 8 stays on the source, and tenant 9 is on
 * the target already.
 */
abstract class Tenants extends TwoDatabases {
  static final String ITEM =
      "CREATE TABLE item (id INT PRIMARY KEY, tenant INT NOT NULL, v INT UNIQUE, KEY (tenant));";
  static final MoveSelection SEVEN = tenant(Map.of(), "7");

  static MoveSelection tenant(Map<String, Tenant.Rule> rules, String... values) {
    return new MoveSelection(
        List.of(),
        List.of(),
        Map.of(),
        new Tenant("tenant", List.of(values), rules, List.of()),
        Map.of());
  }

  void createItems() {
    source.execute(ITEM + "INSERT INTO item VALUES (1, 7, 1), (2, 8, 2), (3, 7, 3)");
    target.execute(ITEM + "INSERT INTO item VALUES (9, 9, 9)");
  }

  /**
   * Two shards: values of the column below 8 are on {@code low}, and the others on {@code high}.
   */
  static Topology halves(TestDatabase low, TestDatabase high, String column) {
    return new Topology(
        List.of(
            new Shard("low", KeyRange.parse("-0000000000000008"), low.endpoint()),
            new Shard("high", KeyRange.parse("0000000000000008-"), high.endpoint())),
        new Sharding(ShardingFunction.NUMERIC, column, Map.of(), Set.of()));
  }
}
