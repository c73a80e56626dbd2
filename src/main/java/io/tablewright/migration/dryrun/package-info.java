/**
 * Runs a migration's statements on empty copies of their tables, so that MySQL itself judges their
 * syntax and effect. The result is one {@code PlannedTableChange} for each table. No live table is
 * changed.
 */
@NullMarked
package io.tablewright.migration.dryrun;

import org.jspecify.annotations.NullMarked;
