/**
 * The settings that steer a job: {@code Controls}, which the user can change while it runs, and
 * {@code Tuning}, which only tests change. Both are immutable, so a change is a new value that is
 * handed to the runner. {@code ConnectionShares} lowers the number of threads to what an account's
 * connection limit allows.
 */
@NullMarked
package io.tablewright.transfer.control;

import org.jspecify.annotations.NullMarked;
