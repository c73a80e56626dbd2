/**
 * Makes a source refuse writes to the rows that have moved, by renaming its tables or by triggers.
 * A fence is stored in the database, so it stays up when the operator or its connections die.
 */
@NullMarked
package io.tablewright.move.fence;

import org.jspecify.annotations.NullMarked;
