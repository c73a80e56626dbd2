/**
 * Reads, compares, tries and changes the stored programs of a database. A user's text is only sent
 * on a connection that takes one statement at a time, and a trial never runs a program's body.
 */
@NullMarked
package io.tablewright.schema.program;

import org.jspecify.annotations.NullMarked;
