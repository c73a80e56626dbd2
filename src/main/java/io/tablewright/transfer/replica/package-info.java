/**
 * Checks a database's replicas before a job runs, and waits for them to catch up. It only reads a
 * replica, and its only write to a primary is the job's marker.
 */
@NullMarked
package io.tablewright.transfer.replica;

import org.jspecify.annotations.NullMarked;
