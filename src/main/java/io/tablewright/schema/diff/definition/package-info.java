/**
 * Parses the output of SHOW CREATE TABLE and SHOW CREATE VIEW into parts that can be compared and
 * written back as DDL.
 *
 * <p>The parsers expect MySQL's own spelling, not a user's. Comparisons ignore differences that
 * have no effect, such as integer display widths and utf8 for utf8mb3.
 */
@NullMarked
package io.tablewright.schema.diff.definition;

import org.jspecify.annotations.NullMarked;
