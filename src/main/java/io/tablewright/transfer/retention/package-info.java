/**
 * What finished work keeps for a revert: old tables, and a tenant's old rows.
 *
 * <p>A table is dropped only if a ledger lists it under the work whose id is in its name, and
 * retained rows are purged only behind that work's standing fence. Neither happens before the
 * work's time has passed by the server's clock, or while a revert has claimed the table.
 */
@NullMarked
package io.tablewright.transfer.retention;

import org.jspecify.annotations.NullMarked;
