/**
 * Copies chunks to the targets, and defers the targets' secondary indexes until the rows are there.
 *
 * <p>A chunk is read from a replica only after that replica has caught up. Deferred indexes are
 * found by comparing a table with its planned definition, so a crash cannot lose one.
 */
@NullMarked
package io.tablewright.transfer.copy;

import org.jspecify.annotations.NullMarked;
