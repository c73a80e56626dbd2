/**
 * The calls to the application around a cutover, for migrations and moves alike.
 *
 * <p>An attempt that was announced gets exactly one kind of outcome, at least once, even after a
 * crash.
 */
@NullMarked
package io.tablewright.transfer.hook;

import org.jspecify.annotations.NullMarked;
