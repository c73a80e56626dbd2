/**
 * The part of a cutover that migrations and moves share: when to try, locking the sources, the
 * drain, and the time limit. {@code CutoverAttempts} has the steps, and {@code TableLocks} takes
 * the locks.
 *
 * <p>The sources commit only while they are locked and the targets are verified to equal them. An
 * attempt that cannot get there within {@code cutover.maxStall} releases its locks and changes
 * nothing.
 */
@NullMarked
package io.tablewright.transfer.cutover;

import org.jspecify.annotations.NullMarked;
