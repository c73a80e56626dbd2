/**
 * Pauses or slows a job so that it does not overload its servers and their replicas.
 *
 * <p>A replica or throttle query that cannot be read counts as overloaded, and so does a server
 * that is slow to answer. The only write to a server is the job's marker.
 */
@NullMarked
package io.tablewright.transfer.throttle;

import org.jspecify.annotations.NullMarked;
