/** Turns the specs of backups, restores and their schedules into the engine's terms. */
@NullMarked
package io.tablewright.binding.backup;

import org.jspecify.annotations.NullMarked;
