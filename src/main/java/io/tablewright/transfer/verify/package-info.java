/**
 * Compares sources and targets while both change.
 *
 * <p>In a transfer, a row passes only if it is equal on both sides, or if its key is owed a sync,
 * after which it is verified again. Any other difference is repaired, and one that returns fails
 * the work. An audit only reports, and writes nothing.
 */
@NullMarked
package io.tablewright.transfer.verify;

import org.jspecify.annotations.NullMarked;
