/**
 * The checks of a server that a Keyspace's Ready, a plan, the start of a job and {@code tablewright
 * doctor} share. They write nothing.
 *
 * <p>To add one, write a class in {@code required} if it can stop all work, or else in {@code
 * advisory}, and list it in {@link io.tablewright.mysql.check.ServerCheck}.
 */
@NullMarked
package io.tablewright.mysql.check;

import org.jspecify.annotations.NullMarked;
