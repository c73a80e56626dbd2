package io.tablewright.sharding;

import io.tablewright.mysql.connection.Endpoint;

/** One database, and the keyspace ids that it owns. */
public record Shard(String name, KeyRange range, Endpoint endpoint) {}
