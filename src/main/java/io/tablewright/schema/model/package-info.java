/**
 * Records that describe tables, columns, indexes, foreign keys and triggers as a server reports
 * them.
 *
 * <p>{@code ForeignKey} and {@code Trigger} are stored in the ledger, and the {@code identity} and
 * {@code digest} methods feed stored hashes. Their JSON names and their text must not change
 * between releases.
 */
@NullMarked
package io.tablewright.schema.model;

import org.jspecify.annotations.NullMarked;
