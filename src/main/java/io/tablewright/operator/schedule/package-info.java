/**
 * Decides when work may start: after its dependencies, after earlier work on the same tables, and
 * within each server's limit. Work that has started is never sent back to wait.
 */
@NullMarked
package io.tablewright.operator.schedule;

import org.jspecify.annotations.NullMarked;
