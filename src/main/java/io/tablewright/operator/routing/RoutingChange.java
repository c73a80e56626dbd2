package io.tablewright.operator.routing;

import io.tablewright.move.request.Tenant;
import io.tablewright.sharding.Topology;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a move changes for applications.
 *
 * @param tables the name on the target of each table that is moved, or none if all are, unchanged
 */
public record RoutingChange(End from, End to, Map<String, String> tables, @Nullable Tenant tenant) {
  /** A Keyspace, and the names of its shards that take part, or none for all. */
  public record End(String keyspace, Topology whole, List<String> names) {
    Topology chosen() {
      return whole.only(names);
    }
  }

  RoutingChange reversed() {
    return new RoutingChange(to, from, Map.of(), tenant);
  }

  RoutingChange withTables(Map<String, String> moved) {
    return new RoutingChange(from, to, moved, tenant);
  }
}
