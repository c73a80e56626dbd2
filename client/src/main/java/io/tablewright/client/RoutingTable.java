package io.tablewright.client;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The routes of one Keyspace, of which the first that matches is used. */
record RoutingTable(String keyspace, List<RouteEntry> routes) {
  private static final int VERSION = 1;
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  static RoutingTable parse(String keyspace, String document) {
    JsonNode root;
    try {
      root = JSON.readTree(document);
    } catch (JsonProcessingException e) {
      throw new RoutingException("routing.json is not JSON: " + e.getOriginalMessage(), e);
    }
    if (!root.path("version").isInt() || !root.path("routes").isArray()) {
      throw new RoutingException("routing.json lacks a version or a list of routes.");
    }
    if (root.path("version").asInt() != VERSION) {
      throw new RoutingException(
          "routing.json has version %s, and this client reads version %d. Use a newer one."
              .formatted(root.path("version"), VERSION));
    }
    List<RouteEntry> routes = new ArrayList<>();
    for (JsonNode route : root.path("routes")) {
      if (route.path("keyspace").asText().equals(keyspace)) {
        routes.add(new RouteEntry(route));
      }
    }
    return new RoutingTable(keyspace, List.copyOf(routes));
  }

  /** The routing of a Keyspace that has one shard. */
  static RoutingTable single(String keyspace, ShardAddress shard) {
    ObjectNode route = JSON.createObjectNode();
    route
        .putArray("shards")
        .addObject()
        .put("host", shard.host())
        .put("port", shard.port())
        .put("database", shard.database());
    return new RoutingTable(keyspace, List.of(new RouteEntry(route)));
  }

  /** These routes, and then the others for the rows that these do not match. */
  RoutingTable followedBy(RoutingTable other) {
    return new RoutingTable(
        keyspace, Stream.concat(routes.stream(), other.routes.stream()).toList());
  }

  RouteEntry routeOf(RouteKey key) {
    return routes.stream()
        .filter(route -> route.matches(key))
        .findFirst()
        .orElseThrow(
            () ->
                new RoutingException(
                    "No route of Keyspace %s matches. Give the builder the shards that have the rows before any move."
                        .formatted(keyspace)));
  }

  /** The shards of every route up to the first that matches all rows. */
  Set<ShardAddress> shardsInUse() {
    Set<ShardAddress> shards = new HashSet<>();
    for (RouteEntry route : routes) {
      shards.addAll(route.shards());
      if (route.matchesAll()) {
        break;
      }
    }
    return shards;
  }
}
