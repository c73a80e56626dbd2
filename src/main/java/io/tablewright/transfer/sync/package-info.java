/**
 * The sync, which is the one operation that writes rows to a target, and the diagnosis of rows that
 * a target rejects.
 *
 * <p>After a sync, the targets hold exactly the selected rows that the sources held at some moment
 * during the sync. A sync can be repeated safely. It deletes a row to make room for another only if
 * that row is out of date, and then puts its key in the backlog.
 */
@NullMarked
package io.tablewright.transfer.sync;

import org.jspecify.annotations.NullMarked;
