/**
 * Resolves a spec's storage to a location that its namespace may use, and works out the times of a
 * BackupSchedule. The jobs of backups and restores are built in {@code binding.spec}.
 */
@NullMarked
package io.tablewright.binding.backup;

import org.jspecify.annotations.NullMarked;
