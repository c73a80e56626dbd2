/**
 * Converts between the engine's state and a resource's status, and decides from spec and status
 * what happens next.
 *
 * <p>Nothing here does I/O. A stored status holds all that a new runner needs to resume, and one
 * written by a newer version is never acted on.
 */
@NullMarked
package io.tablewright.binding.status;

import org.jspecify.annotations.NullMarked;
