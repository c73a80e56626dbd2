/**
 * Finds the tables, views and routines that the body of a view, trigger or routine uses.
 *
 * <p>The scan needs no server, and expects text that MySQL has already accepted. Names are returned
 * as written, and may not exist.
 */
@NullMarked
package io.tablewright.schema.reference;

import org.jspecify.annotations.NullMarked;
