/**
 * A keyspace's shards, and which of them owns a value. The key ranges and the sharding functions
 * give the same answers as those of Vitess.
 */
@NullMarked
package io.tablewright.sharding;

import org.jspecify.annotations.NullMarked;
