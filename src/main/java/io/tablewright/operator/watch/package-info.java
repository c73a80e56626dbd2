/**
 * Shares the informers of the leader's controllers, so that each can read the others' kinds without
 * a request, and is woken when one of them changes.
 *
 * <p>A cache may lag. It is enough for deciding to wait, and for a write that fails if the resource
 * has changed. Whatever starts work or touches a database reads the API server first.
 */
@NullMarked
package io.tablewright.operator.watch;

import org.jspecify.annotations.NullMarked;
