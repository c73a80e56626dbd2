/**
 * A move's cutover, from the fence to the published routing. Start with {@code MoveCutover}, which
 * lists the steps. The sources are fenced before the decision is recorded, and the decision is
 * recorded before the routing is published.
 */
@NullMarked
package io.tablewright.move.cutover;

import org.jspecify.annotations.NullMarked;
