/**
 * Decodes MySQL's replication protocol: packets, events, row images and statements.
 *
 * <p>Events are streamed rather than buffered, and only the watched columns are decoded. An event
 * whose effect is unknown is never ignored: it causes a resync.
 */
@NullMarked
package io.tablewright.transfer.stream.binlog;

import org.jspecify.annotations.NullMarked;
