/**
 * Backups and restores: a backup is a transfer whose target is files, and a restore one whose
 * source is files.
 */
@NullMarked
package io.tablewright.backup;

import org.jspecify.annotations.NullMarked;
