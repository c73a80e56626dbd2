/**
 * Checks the expressions that users write over one row: a clone's filters and masks, and the data
 * statements of a copy. An accepted expression is deterministic, and reads nothing but its row.
 */
@NullMarked
package io.tablewright.schema.expression;

import org.jspecify.annotations.NullMarked;
