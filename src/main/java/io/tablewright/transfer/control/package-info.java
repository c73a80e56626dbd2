/**
 * The settings that steer a job: {@code Controls}, which the user can change while it runs, and
 * {@code Tuning}, which only tests change. All are immutable, so a change is a new value that is
 * handed to the runner.
 */
@NullMarked
package io.tablewright.transfer.control;

import org.jspecify.annotations.NullMarked;
