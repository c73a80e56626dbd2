/**
 * Tells applications of a move: in a ConfigMap, and through a Service.
 *
 * <p>Publishing is idempotent. An existing object is written only if its owner has given it the
 * routing label.
 */
@NullMarked
package io.tablewright.operator.routing;

import org.jspecify.annotations.NullMarked;
