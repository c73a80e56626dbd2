/**
 * The process that runs in a cluster, as the operator or as a worker. {@code Main} starts it.
 *
 * <p>Only a reconciler writes status, always against the resource version that it read, and nothing
 * here writes a spec. A runner starts only once its resource has the finalizer and its change is
 * frozen.
 */
@NullMarked
package io.tablewright.operator;

import org.jspecify.annotations.NullMarked;
