/**
 * Compares sources and targets while both are being written.
 *
 * <p>In a transfer, a row passes only if it is equal on both sides, or if its key is in the
 * backlog, in which case the row is verified after its sync. Any other difference is repaired, and
 * a difference that comes back fails the work. A comparison of two existing copies only reports,
 * and writes no rows.
 */
@NullMarked
package io.tablewright.transfer.verify;

import org.jspecify.annotations.NullMarked;
