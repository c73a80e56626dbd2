/**
 * Drives a job from wherever it was left to its end. {@code Runner} is the state machine and
 * describes recovery, {@code Transitions} holds its rules, and {@code JobAttempt} does the work of
 * its states.
 *
 * <p>A job is reported as cancelled or failed only after its cutover has been recovered and what it
 * created has been removed. A runner that another has replaced does not take the job back while its
 * successor is active.
 */
@NullMarked
package io.tablewright.transfer.runner;

import org.jspecify.annotations.NullMarked;
