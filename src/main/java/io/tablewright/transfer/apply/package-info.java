/**
 * Applies the backlog to the targets in rounds, and runs the drain under the cutover's lock. Also
 * finds the changes that the source's binlog does not show: foreign key cascades, and other
 * connections' writes to a target.
 *
 * <p>The checkpoint's binlog position passes a change only after the change has been applied. After
 * a successful drain, the targets equal the sources.
 */
@NullMarked
package io.tablewright.transfer.apply;

import org.jspecify.annotations.NullMarked;
