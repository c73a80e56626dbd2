/**
 * The reconcilers of work, Keyspaces and ChangeSets, which run only in the leader.
 *
 * <p>Work keeps its finalizer from before its runner starts until its final status is stored, so a
 * new leader always knows what to resume.
 */
@NullMarked
package io.tablewright.operator.reconcile;

import org.jspecify.annotations.NullMarked;
