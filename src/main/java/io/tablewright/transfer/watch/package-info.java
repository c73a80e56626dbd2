/**
 * Says which tables and columns the binlog stream decodes, and turns each changed row into a
 * pending change for the backlog.
 *
 * <p>A watch never drops a change that may affect a transferred row. If the row's key cannot be
 * determined, the watch asks for a resync.
 */
@NullMarked
package io.tablewright.transfer.watch;

import org.jspecify.annotations.NullMarked;
