/**
 * Gives the reconciler one view of running work, whether it runs in this process or in a worker
 * Job, and connects the binding's {@code LocalRunner} to the cluster.
 */
@NullMarked
package io.tablewright.operator.runner;

import org.jspecify.annotations.NullMarked;
