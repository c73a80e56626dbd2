/**
 * Splits SQL into tokens by MySQL's rules for quotes and comments, under a given SQL mode and
 * server version.
 *
 * <p>Each token keeps its offset, so errors can give a line and a column. Statements are split at
 * every semicolon outside quotes, comments and a stored program's body, so a table's DDL cannot
 * carry a second statement to the server.
 */
@NullMarked
package io.tablewright.schema.lexer;

import org.jspecify.annotations.NullMarked;
