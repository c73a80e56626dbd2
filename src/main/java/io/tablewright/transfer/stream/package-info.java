/**
 * Learns from the binary log which keys changed, and nothing else.
 *
 * <p>Every change to a watched table ends up in {@link
 * io.tablewright.transfer.stream.ChangeBacklog} as a key or, if it cannot be accounted for, as a
 * request to verify everything again. Memory is bounded whatever the size of a row, a transaction
 * or the backlog.
 */
@NullMarked
package io.tablewright.transfer.stream;

import org.jspecify.annotations.NullMarked;
