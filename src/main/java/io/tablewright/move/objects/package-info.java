/**
 * Finds the triggers, views and earlier fences that go to the targets with the moved tables. A
 * trigger that would be lost, or that uses a table which is left behind, needs {@code allowUnsafe}.
 * A view that cannot move is noted in the plan.
 */
@NullMarked
package io.tablewright.move.objects;

import org.jspecify.annotations.NullMarked;
