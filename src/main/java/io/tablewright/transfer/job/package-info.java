/**
 * The interfaces through which a migration or a move plugs into the engine. A {@code Job} describes
 * the work, its {@code JobSteps} plan, recover and clean up, a {@code PreparedTransfer} names the
 * rows to transfer, and its {@code Cutover} supplies the last statements. Every step must be safe
 * to repeat after a crash.
 */
@NullMarked
package io.tablewright.transfer.job;

import org.jspecify.annotations.NullMarked;
