/**
 * Writes a backup: the base, its verification, the increments and the manifests. {@link
 * io.tablewright.backup.writer.BackupPipeline} has the algorithm.
 */
@NullMarked
package io.tablewright.backup.writer;

import org.jspecify.annotations.NullMarked;
