/**
 * Tells applications of a move: in a ConfigMap, through a Service, and by signed HTTP calls.
 *
 * <p>Publishing is idempotent. An existing object is written only if its owner has given it the
 * routing label, and a hook is called only on a host of the allow-list.
 */
@NullMarked
package io.tablewright.operator.routing;

import org.jspecify.annotations.NullMarked;
