/**
 * Reads and writes resources and Events on the API server.
 *
 * <p>Reads here bypass the caches of {@code watch}, and a write of status or finalizers fails if
 * the resource has changed since it was read.
 */
@NullMarked
package io.tablewright.operator.kube;

import org.jspecify.annotations.NullMarked;
