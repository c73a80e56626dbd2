package io.tablewright.sharding;

import io.tablewright.mysql.endpoint.Endpoint;

/** One database of a keyspace, and the range of keyspace ids whose rows it holds. */
public record Shard(String name, KeyRange range, Endpoint endpoint) {}
