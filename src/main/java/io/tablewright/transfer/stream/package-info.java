/**
 * Reads from each source's binlog which keys changed, and collects them in the backlog.
 *
 * <p>Every change to a watched table reaches {@link io.tablewright.transfer.stream.ChangeBacklog}
 * as a key or, if the affected rows are unknown, as a request for a resync. Memory is bounded
 * whatever the size of a row, a transaction or the backlog.
 */
@NullMarked
package io.tablewright.transfer.stream;

import org.jspecify.annotations.NullMarked;
