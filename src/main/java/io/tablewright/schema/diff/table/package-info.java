/**
 * Compares two definitions of each table, and writes the CREATE, ALTER and DROP TABLE statements
 * between them. No server is needed.
 *
 * <p>A table gets one ALTER TABLE unless MySQL requires more. The statements are ordered so that
 * they can run with foreign key checks on.
 */
@NullMarked
package io.tablewright.schema.diff.table;

import org.jspecify.annotations.NullMarked;
