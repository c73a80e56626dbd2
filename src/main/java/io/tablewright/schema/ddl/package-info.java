/**
 * Parses the statements of a migration, starting at {@code DdlScript}. Also builds the in-place DDL
 * for constraints, and checks SQL that is read back from the ledger.
 *
 * <p>The parser finds every name that says which table a statement changes, so that the dry run can
 * redirect the statement to scratch tables. A statement that cannot be redirected is refused. MySQL
 * judges the rest of the syntax.
 */
@NullMarked
package io.tablewright.schema.ddl;

import org.jspecify.annotations.NullMarked;
