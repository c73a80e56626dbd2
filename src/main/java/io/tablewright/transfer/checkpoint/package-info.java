/**
 * What a transfer stores so that it can be resumed, and where it resumes. A checkpoint only saves
 * time: if it is old, damaged or lost, or the servers have changed since, rows are copied or
 * verified again, and none is skipped.
 */
@NullMarked
package io.tablewright.transfer.checkpoint;

import org.jspecify.annotations.NullMarked;
