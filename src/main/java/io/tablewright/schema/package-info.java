/**
 * Tables as MySQL describes them, their keys, and the lexer that the subpackages share.
 *
 * <p>Definitions are read from the server, never worked out from a statement. A key's values have
 * one spelling, which is checked before it becomes SQL, and only MySQL compares them.
 */
@NullMarked
package io.tablewright.schema;

import org.jspecify.annotations.NullMarked;
