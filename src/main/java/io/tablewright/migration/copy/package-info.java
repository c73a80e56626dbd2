/**
 * Writes source rows into shadow tables on the same server, for the transfer engine's syncs. {@code
 * ShadowTransfer} is the entry point, and {@code InsertSelect} runs the statement that copies a
 * chunk. No source row is locked, and every sync can be repeated.
 */
@NullMarked
package io.tablewright.migration.copy;

import org.jspecify.annotations.NullMarked;
