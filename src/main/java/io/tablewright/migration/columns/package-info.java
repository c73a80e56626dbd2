/**
 * Works out which source column fills which target column, how its values are converted, and what
 * data is lost. A copied value equals the one that ALTER TABLE would have stored, or the copy
 * fails.
 */
@NullMarked
package io.tablewright.migration.columns;

import org.jspecify.annotations.NullMarked;
