/**
 * The planner's input: what the user asked for, the statements that this means on a shard, and the
 * live tables that they name. Nothing here changes a database.
 */
@NullMarked
package io.tablewright.migration.request;

import org.jspecify.annotations.NullMarked;
