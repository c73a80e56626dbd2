/**
 * Describes a keyspace's shards, and which shard owns a row: a sharding function maps the row's
 * sharding column to a keyspace id, and the shard whose key range contains that id owns the row.
 *
 * <p>Key ranges and sharding functions give the same results as those of Vitess.
 */
@NullMarked
package io.tablewright.sharding;

import org.jspecify.annotations.NullMarked;
