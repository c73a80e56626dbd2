/**
 * Prepares a move's tables on each source and target, and undoes that if the move is cancelled or
 * fails. Each object is recorded in the journal before it is created, so that it can be removed
 * after a crash, and nothing else is removed.
 */
@NullMarked
package io.tablewright.move.tables;

import org.jspecify.annotations.NullMarked;
