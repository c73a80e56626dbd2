/**
 * A schema change: planning on scratch copies, the shadow table, and the swap.
 *
 * <p>The new table equals what the plain statement would have produced at the moment of the swap. A
 * copy replaces its table wholly or not at all, and while its triggers or constraints are being
 * moved, writes are refused. Statements that alter a table in place come before that, and views
 * after it. They commit one by one, and a swap that was cut short goes on with those that remain.
 *
 * <p>{@code Briefing} finds the statements, {@code Rehearsal} runs them in a {@code Sandbox}, and
 * {@code Planner} turns each table's {@code Fate} into a {@code Journal}, which the ledger keeps.
 * From that alone, {@code Copies} makes the transfers and {@code Swap} the cutover's statements.
 */
@NullMarked
package io.tablewright.migration;

import org.jspecify.annotations.NullMarked;
