package io.tablewright.client;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One route of {@code routing.json}: the shards that serve some tables or tenants of a Keyspace.
 */
final class RouteEntry {
  private static final Pattern KEY_RANGE = Pattern.compile("([0-9a-f]*)-([0-9a-f]*)");

  /** A shard with its key range, in hex. An empty {@code end} means no limit. */
  private record RangedShard(String start, String end, ShardAddress address) {
    boolean holds(String keyspaceId) {
      return keyspaceId.compareTo(start) >= 0 && (end.isEmpty() || keyspaceId.compareTo(end) < 0);
    }
  }

  private final JsonNode node;
  private final List<RangedShard> shards = new ArrayList<>();

  RouteEntry(JsonNode node) {
    this.node = node;
    for (JsonNode shard : node.path("shards")) {
      Matcher range = KEY_RANGE.matcher(shard.path("keyRange").asText("-"));
      if (!range.matches()) {
        throw new RoutingException("%s is not a key range.".formatted(shard.path("keyRange")));
      }
      shards.add(
          new RangedShard(
              range.group(1),
              range.group(2),
              new ShardAddress(
                  shard.path("host").asText(),
                  shard.path("port").asInt(),
                  shard.path("database").asText())));
    }
    if (shards.isEmpty()) {
      throw new RoutingException("A route has no shards.");
    }
  }

  boolean matches(RouteKey key) {
    return (!node.has("tables") || key.table().filter(node.path("tables")::has).isPresent())
        && (!node.has("tenant") || hasTenantOf(key));
  }

  boolean matchesAll() {
    return !node.has("tables") && !node.has("tenant");
  }

  private boolean hasTenantOf(RouteKey key) {
    JsonNode tenant = node.path("tenant");
    for (JsonNode value : tenant.path("values")) {
      if (key.hasTenant(tenant.path("column").asText(), value.asText())) {
        return true;
      }
    }
    return false;
  }

  /** The name on the shards of a table that the application knows by this name. */
  String tableName(String table) {
    return node.path("tables").path(table).asText(table);
  }

  List<ShardAddress> shards() {
    return shards.stream().map(RangedShard::address).toList();
  }

  ShardAddress shardOf(RouteKey key) {
    if (shards.size() == 1) {
      return shards.get(0).address();
    }
    JsonNode sharding = node.path("sharding");
    JsonNode rule = sharding.path("tables").path(key.table().map(this::tableName).orElse(""));
    String column = rule.path("column").asText(sharding.path("column").asText());
    Optional<byte[]> value = key.value(column);
    if (value.isEmpty() && rule.path("reference").asBoolean()) {
      return shards.get(0).address();
    }
    if (value.isEmpty()) {
      throw new RoutingException(
          column.isEmpty()
              ? "Each table has its own sharding column, and the RouteKey names none of those"
                  + " tables."
              : "The rows are sharded by %s, and the RouteKey has no value for it."
                  .formatted(column));
    }
    String id = KeyspaceIds.of(sharding.path("function").asText(), value.get());
    return shards.stream()
        .filter(shard -> shard.holds(id))
        .findFirst()
        .orElseThrow(
            () -> new RoutingException("No shard's key range holds the keyspace id " + id + "."))
        .address();
  }
}
