package io.tablewright.binding.routing;

import io.tablewright.api.ShardMoveSpec;
import io.tablewright.binding.spec.MoveSelectionMapper;
import io.tablewright.move.request.Tenant;
import io.tablewright.sharding.Topology;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a move changes for applications: which rows go from which shards to which.
 *
 * @param tables maps each moved table to its name on the target. Empty if all tables move and keep
 *     their names
 */
public record RoutingChange(End from, End to, Map<String, String> tables, @Nullable Tenant tenant) {
  /**
   * The source or the target: a Keyspace, and the names of its shards that take part. No names
   * means all shards.
   */
  public record End(String keyspace, Topology whole, List<String> names) {
    public Topology chosen() {
      return whole.only(names);
    }
  }

  public static RoutingChange of(ShardMoveSpec spec, Topology from, Topology to) {
    return new RoutingChange(
        new End(spec.from().keyspace(), from, spec.from().chosen()),
        new End(spec.to().keyspace(), to, spec.to().chosen()),
        Map.of(),
        MoveSelectionMapper.of(spec).tenant());
  }

  public RoutingChange reversed() {
    return new RoutingChange(to, from, Map.of(), tenant);
  }

  public RoutingChange withTables(Map<String, String> moved) {
    return new RoutingChange(from, to, moved, tenant);
  }
}
