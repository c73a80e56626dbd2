/**
 * Runs work in Kubernetes Jobs instead of the operator's process: both the operator's side and the
 * worker's.
 *
 * <p>The two communicate only through one ConfigMap for each resource, so either can restart
 * without the other. Only the operator writes status.
 */
@NullMarked
package io.tablewright.operator.worker;

import org.jspecify.annotations.NullMarked;
