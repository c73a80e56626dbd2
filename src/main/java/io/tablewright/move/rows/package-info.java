/**
 * Checks the filters and masks of a clone, and applies them in the source's own queries, so that no
 * masked value leaves the source.
 */
@NullMarked
package io.tablewright.move.rows;

import org.jspecify.annotations.NullMarked;
