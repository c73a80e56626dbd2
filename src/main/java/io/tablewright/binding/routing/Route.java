package io.tablewright.binding.routing;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.move.request.Tenant;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.Topology;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One entry of {@code routing.json}: the shards that serve some tables or tenants of a Keyspace. It
 * is edited as a JSON tree, so that unknown fields are kept.
 */
record Route(ObjectNode node) {
  /**
   * Returns the default route of a Keyspace, to its own shards, which holds while the document has
   * no other.
   */
  static Route implied(RoutingChange.End end) {
    Route route = new Route(JsonNodeFactory.instance.objectNode().put("keyspace", end.keyspace()));
    route.pointAt(end.keyspace(), end.whole(), List.of());
    return route;
  }

  /**
   * Returns the Keyspace, tables and tenants that this route matches. Of two routes with equal
   * keys, applications use only the first.
   */
  List<Object> matchKey() {
    return List.of(node.path("keyspace").asText(), tables().keySet(), tenants());
  }

  /**
   * Maps each table's name in the application to its name on the shards. Empty means all tables.
   */
  private Map<String, String> tables() {
    return node.path("tables")
        .propertyStream()
        .collect(toMap(Map.Entry::getKey, table -> table.getValue().asText()));
  }

  private Set<String> tenants() {
    return node.at("/tenant/values").valueStream().map(JsonNode::asText).collect(toSet());
  }

  /**
   * Whether the route is for all tables or for one that passes the test, and likewise for the
   * tenant.
   */
  boolean matches(String keyspace, Predicate<String> table, Optional<String> tenant) {
    return node.path("keyspace").asText().equals(keyspace)
        && (!node.has("tables") || tables().keySet().stream().anyMatch(table))
        && (!node.has("tenant") || tenant.filter(tenants()::contains).isPresent());
  }

  boolean leadsTo(RoutingChange.End end) {
    return node.path("shards").valueStream().anyMatch(shard -> isAmong(shard, end));
  }

  /**
   * Returns the new route for the part of this route's rows that the move takes. Empty if it takes
   * none.
   */
  Optional<Route> after(RoutingChange move) {
    List<JsonNode> staying =
        node.path("shards").valueStream().filter(shard -> !isAmong(shard, move.from())).toList();
    Route moved = new Route(node.deepCopy());
    if (staying.size() == node.path("shards").size()
        || !moved.narrowTo(move.tables())
        || !moved.narrowTo(move.tenant())) {
      return Optional.empty();
    }
    moved.pointAt(
        move.to().keyspace(), move.to().chosen(), move.tenant() == null ? staying : List.of());
    return Optional.of(moved);
  }

  /**
   * Whether a listed shard takes part in this end of the move. It matches by name, since a failover
   * may have changed its host, or by address, since another Keyspace may list the same database.
   */
  private static boolean isAmong(JsonNode listed, RoutingChange.End end) {
    return end.chosen().shards().stream()
        .anyMatch(
            shard -> {
              JsonNode own = describe(end.keyspace(), shard);
              return Stream.of(
                      List.of("servedBy", "name", "database"), List.of("host", "port", "database"))
                  .anyMatch(
                      fields ->
                          fields.stream()
                              .allMatch(field -> listed.path(field).equals(own.path(field))));
            });
  }

  private boolean narrowTo(Map<String, String> moved) {
    if (moved.isEmpty()) {
      return true;
    }
    Map<String, String> names =
        new TreeMap<>(
            node.has("tables")
                ? tables()
                : moved.keySet().stream().collect(toMap(name -> name, name -> name)));
    names.values().retainAll(moved.keySet());
    ObjectNode tables = node.putObject("tables");
    names.forEach((known, served) -> tables.put(known, moved.get(served)));
    return !names.isEmpty();
  }

  private boolean narrowTo(@Nullable Tenant tenant) {
    if (tenant == null) {
      return true;
    }
    if (node.has("tenant")
        && !node.at("/tenant/column").asText().equalsIgnoreCase(tenant.column())) {
      throw new IllegalArgumentException(
          "tells these shards' tenants apart by %s, and the move by %s"
              .formatted(node.at("/tenant/column").asText(), tenant.column()));
    }
    List<String> values =
        tenant.values().stream()
            .filter(value -> !node.has("tenant") || tenants().contains(value))
            .toList();
    values.forEach(node.putObject("tenant").put("column", tenant.column()).putArray("values")::add);
    return !values.isEmpty();
  }

  private void pointAt(String keyspace, Topology target, List<JsonNode> staying) {
    List<JsonNode> shards =
        Stream.concat(
                staying.stream(), target.shards().stream().map(shard -> describe(keyspace, shard)))
            .sorted(Comparator.comparing(shard -> shard.path("keyRange").asText().split("-", 2)[0]))
            .toList();
    node.remove(List.of("sharding", "shards"));
    if (shards.size() > 1) {
      describe(node.putObject("sharding"), target.sharding());
    }
    node.putArray("shards").addAll(shards);
  }

  private static JsonNode describe(String keyspace, Shard shard) {
    return JsonNodeFactory.instance
        .objectNode()
        .put("servedBy", keyspace)
        .put("name", shard.name())
        .put("keyRange", shard.range().toString())
        .put("host", shard.endpoint().host())
        .put("port", shard.endpoint().port())
        .put("database", shard.endpoint().database());
  }

  private static void describe(ObjectNode rules, Sharding sharding) {
    rules.put("function", sharding.function().toString());
    if (!sharding.column().isEmpty()) {
      rules.put("column", sharding.column());
    }
    ObjectNode tables = rules.putObject("tables");
    new TreeMap<>(sharding.columns())
        .forEach((table, column) -> tables.putObject(table).put("column", column));
    new TreeSet<>(sharding.referenceTables())
        .forEach(table -> tables.putObject(table).put("reference", true));
  }
}
