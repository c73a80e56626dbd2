/**
 * Writes the plan that a user sees before a move starts: its size, its notes, and the risks that
 * need {@code allowUnsafe}. Approvals refer to the plan's hash, so the texts that go into the hash
 * must never change.
 */
@NullMarked
package io.tablewright.move.plan;

import org.jspecify.annotations.NullMarked;
