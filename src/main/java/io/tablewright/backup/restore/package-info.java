/**
 * Loads a restore point into any shard layout. {@link
 * io.tablewright.backup.restore.RestorePipeline} has the algorithm.
 */
@NullMarked
package io.tablewright.backup.restore;

import org.jspecify.annotations.NullMarked;
