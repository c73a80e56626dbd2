/**
 * What a ShardMove asks for (its tables, tenant and comparison rules), and the interfaces through
 * which a move tells the application about its cutover. Nothing here connects to MySQL. The {@code
 * identity} texts go into work ids, so they must never change.
 */
@NullMarked
package io.tablewright.move.request;

import org.jspecify.annotations.NullMarked;
