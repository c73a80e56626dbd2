/** The jobs of a Backup and of a Restore, which the runner drives as it does any other. */
@NullMarked
package io.tablewright.backup.job;

import org.jspecify.annotations.NullMarked;
