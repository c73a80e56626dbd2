/** Runs files of mixed statements, and folders of versioned files. */
@NullMarked
package io.tablewright.script;

import org.jspecify.annotations.NullMarked;
