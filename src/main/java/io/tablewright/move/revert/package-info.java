/**
 * Plans a revert, which is a move in the other direction into the retained tables. It is refused
 * once the retention has ended, or if it would leave behind a table that was created after the
 * move.
 */
@NullMarked
package io.tablewright.move.revert;

import org.jspecify.annotations.NullMarked;
