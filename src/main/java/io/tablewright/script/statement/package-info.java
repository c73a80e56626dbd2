/**
 * Reads a script: splits it, gives each statement its kind, and groups the statements into the
 * parts that are atomic. Whatever cannot be run is refused here, by name and line, before any
 * statement runs. Nothing here sends SQL.
 */
@NullMarked
package io.tablewright.script.statement;

import org.jspecify.annotations.NullMarked;
