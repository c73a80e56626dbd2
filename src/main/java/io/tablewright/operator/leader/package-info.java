/**
 * Elects the one operator process that reconciles, through a Kubernetes Lease. A process that
 * cannot renew the Lease stops counting itself as leader before another can take it.
 */
@NullMarked
package io.tablewright.operator.leader;

import org.jspecify.annotations.NullMarked;
