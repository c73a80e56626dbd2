/**
 * Reads, parses and compares table definitions. Nothing here copies rows or runs a job.
 *
 * <ul>
 *   <li>{@code lexer} splits SQL into tokens. There is no grammar: MySQL judges the syntax.
 *   <li>{@code model} has the records for tables, columns, indexes, foreign keys and triggers.
 *   <li>{@code catalog} reads those records from a server, and detects changed definitions.
 *   <li>{@code key} encodes row keys, and builds the SQL conditions for keys and key spans.
 *   <li>{@code ddl} parses a migration's statements, and checks SQL that the ledger has stored.
 *   <li>{@code expression} checks the expressions of filters, masks and data statements.
 *   <li>{@code diff} finds the statements that turn a live schema into a declared schema.
 *   <li>{@code lint} warns of risky definitions.
 *   <li>{@code reference} finds the tables and routines that a view, trigger or routine uses.
 * </ul>
 *
 * <p>Definitions are always read from a server, never worked out from a statement.
 */
@NullMarked
package io.tablewright.schema;

import org.jspecify.annotations.NullMarked;
