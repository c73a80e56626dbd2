/**
 * Finds a server's replicas and reads their replication filters. Nothing here writes to a server,
 * and an unlisted replica is contacted only if discovery is on and its host is allowed.
 */
@NullMarked
package io.tablewright.mysql.replica;

import org.jspecify.annotations.NullMarked;
