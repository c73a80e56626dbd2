/**
 * Works out from the sources' definitions which tables move, under which names, which of their rows
 * are selected, and which target gets each row. This package only reads from the databases.
 */
@NullMarked
package io.tablewright.move.layout;

import org.jspecify.annotations.NullMarked;
