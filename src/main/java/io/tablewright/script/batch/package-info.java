/**
 * Cuts a large data statement into ranges of a key, and refuses one whose result that would change.
 */
@NullMarked
package io.tablewright.script.batch;

import org.jspecify.annotations.NullMarked;
