/**
 * Reads the files of a declared schema into tables and views, without running them.
 *
 * <p>The output of mysqldump is accepted unedited. Statements that are not applied, such as CREATE
 * TRIGGER, give warnings, and statements that change data are refused. A mistake in a statement is
 * reported with its file, line and column.
 */
@NullMarked
package io.tablewright.schema.diff.declaration;

import org.jspecify.annotations.NullMarked;
