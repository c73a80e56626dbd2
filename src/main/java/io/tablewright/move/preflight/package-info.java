/**
 * Checks that refuse a move before any row is copied. A check throws a {@code Problem} that names
 * the object and the remedy, and never changes the application's tables.
 *
 * <p>A new check goes here, in a class of its own. There is no registry, so call it from one of
 * these places:
 *
 * <ul>
 *   <li>{@code MoveSteps.prepare}, before the plan is approved, for a check of the sources or of
 *       the move as a whole. {@code TenantCheck} is an example.
 *   <li>{@code TargetTables.prepare}, for a check of a table that a target already has. See {@code
 *       TargetTableCheck}.
 *   <li>{@code MoveCutover.prepareAttempt} as well, if the condition can stop holding during the
 *       copy. See {@code TargetDependencyCheck}.
 * </ul>
 *
 * <p>{@code MoveSteps.prepare} runs again each time a move resumes, so a check must be repeatable.
 * Once rows have been copied it should stall and not fail, because a failure discards them. A risk
 * that the user may accept with {@code allowUnsafe} belongs in {@code MovePlanWriter} instead.
 */
@NullMarked
package io.tablewright.move.preflight;

import org.jspecify.annotations.NullMarked;
