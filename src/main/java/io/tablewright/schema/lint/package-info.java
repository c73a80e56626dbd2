/**
 * Warns of risky table definitions. A finding never stops a job.
 *
 * <p>{@link io.tablewright.schema.lint.Lint} applies each {@code …Rule} class to a table as MySQL
 * has created it. A rule depends only on its {@link io.tablewright.schema.lint.LintedTable}. {@link
 * io.tablewright.schema.lint.TextLint} checks SQL text where no server is available.
 */
@NullMarked
package io.tablewright.schema.lint;

import org.jspecify.annotations.NullMarked;
