/**
 * Output and prompts for people: progress, plans and tables. Control characters in text from a
 * server or a file are escaped, so that such text cannot move the cursor.
 */
@NullMarked
package io.tablewright.cli.terminal;

import org.jspecify.annotations.NullMarked;
