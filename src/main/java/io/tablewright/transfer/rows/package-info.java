/**
 * Describes the rows of one table on both sides of a transfer: how SQL selects, writes and compares
 * them. Migrations and moves plug in by implementing {@link
 * io.tablewright.transfer.rows.TableTransfer}.
 *
 * <p>Rows are always identified by their key in the source, even if the target has another key.
 * Comparisons read only keys and hashes from the servers.
 */
@NullMarked
package io.tablewright.transfer.rows;

import org.jspecify.annotations.NullMarked;
