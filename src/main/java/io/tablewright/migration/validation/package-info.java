/**
 * Checks a stored journal before any of it becomes SQL, so that someone who can write to the ledger
 * cannot make Tablewright run statements outside the migration.
 */
@NullMarked
package io.tablewright.migration.validation;

import org.jspecify.annotations.NullMarked;
