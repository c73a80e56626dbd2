/**
 * The engine's one write operation, the sync; the sweep that covers tables in chunks; and the
 * indexes that are built after the copy.
 *
 * <p>After a sync, the targets hold exactly the selected rows that the sources held at some moment
 * during it. A row gives way to another only if it is out of date, and is then owed a sync of its
 * own.
 */
@NullMarked
package io.tablewright.transfer.copy;

import org.jspecify.annotations.NullMarked;
