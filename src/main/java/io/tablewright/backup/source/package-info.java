/**
 * Reads a backup's sources: their definitions, their rows in short snapshots, and the cascades that
 * the binlog omits.
 */
@NullMarked
package io.tablewright.backup.source;

import org.jspecify.annotations.NullMarked;
