/**
 * Copies rows that the move does not own alone: those of reference tables, and those joined to a
 * tenant's rows. A target may already have such a row. The move never overwrites or deletes a row
 * that it did not write, and keeps one that it wrote once another tenant refers to it.
 */
@NullMarked
package io.tablewright.move.shared;

import org.jspecify.annotations.NullMarked;
