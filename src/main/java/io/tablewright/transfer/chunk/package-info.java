/**
 * Cuts tables into chunks and runs an action on each, for the copy and for the verification.
 *
 * <p>The chunks of a scan do not overlap, and together cover every possible key. A scan resumed
 * from a checkpoint may repeat chunks, but never skips one.
 */
@NullMarked
package io.tablewright.transfer.chunk;

import org.jspecify.annotations.NullMarked;
