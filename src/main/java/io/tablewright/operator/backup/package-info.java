/** Runs BackupSchedules: creates their Backups, tests those, and removes the old ones. */
@NullMarked
package io.tablewright.operator.backup;

import org.jspecify.annotations.NullMarked;
