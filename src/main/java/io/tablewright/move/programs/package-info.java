/**
 * Takes functions, procedures and events to the targets, for {@code storedPrograms: Move}. They are
 * created before the copy, and brought up to date before each cutover attempt. Events are created
 * disabled, and {@code EventSwitch} starts them once they have stopped on the sources.
 */
@NullMarked
package io.tablewright.move.programs;

import org.jspecify.annotations.NullMarked;
