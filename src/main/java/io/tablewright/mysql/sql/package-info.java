/**
 * Builds SQL text: quoted names, literals and SQL modes.
 *
 * <p>Names and values from outside reach SQL only through {@link io.tablewright.mysql.sql.Sql},
 * whose results mean the same under every SQL mode.
 */
@NullMarked
package io.tablewright.mysql.sql;

import org.jspecify.annotations.NullMarked;
