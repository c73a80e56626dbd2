/**
 * Gives the rows that a copy reads: the live table's own, those rows after the migration's data
 * statements, or for a revert those rows with what the statements had overwritten and deleted.
 * {@code RowSource} is the entry point. The result depends only on the rows that the tables hold
 * now, so it can be read again at any time.
 */
@NullMarked
package io.tablewright.migration.rows;

import org.jspecify.annotations.NullMarked;
