/**
 * The engine. A {@link io.tablewright.transfer.runner.Runner} takes one piece of work from wherever
 * it was left to its end, and knows nothing of Kubernetes.
 *
 * <p>Every write to a target is a sync, which can be repeated, so any published checkpoint is safe
 * to resume from, and so is none.
 */
@NullMarked
package io.tablewright.transfer;

import org.jspecify.annotations.NullMarked;
