/**
 * Tracks and removes what finished work keeps for a revert: retained tables, and a moved tenant's
 * rows on the source.
 *
 * <p>A table is dropped only if a ledger lists it under the work whose id is in the table's name.
 * Rows are purged only while that work's fence is up. Neither happens before the retention period
 * has ended by the server's clock, or while a revert has claimed the table.
 */
@NullMarked
package io.tablewright.transfer.retention;

import org.jspecify.annotations.NullMarked;
