/**
 * Warnings about a table's definition. No finding stops any work.
 *
 * <p>{@link io.tablewright.schema.lint.Lint} judges a table as MySQL has made it, and each of its
 * rules depends only on its subject. {@link io.tablewright.schema.lint.TextLint} judges SQL as it
 * is written, where there is no server.
 */
@NullMarked
package io.tablewright.schema.lint;

import org.jspecify.annotations.NullMarked;
