/**
 * Prepares a retained table to serve as a revert's shadow table, so that only the rows changed
 * since the swap need a sync. A revert is otherwise an ordinary migration, whose statements come
 * from {@code plan.RevertStatements}. A cancelled revert leaves the retained table in place.
 */
@NullMarked
package io.tablewright.migration.revert;

import org.jspecify.annotations.NullMarked;
