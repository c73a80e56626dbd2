/**
 * Plans a migration on one shard. {@code StatementResolver} finds the statements, and {@code
 * Planner} turns them into a journal and empty shadow tables. No live table is changed, and the
 * plan names every loss of data before any row is copied.
 */
@NullMarked
package io.tablewright.migration.plan;

import org.jspecify.annotations.NullMarked;
