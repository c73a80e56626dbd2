/**
 * Puts a migration into effect. {@code MigrationCutover} lists the steps of the cutover, and {@code
 * TableSwap} the statements of the swap and the recovery after a crash at each. No acknowledged
 * write is lost, and a copy replaces its table wholly or not at all.
 */
@NullMarked
package io.tablewright.migration.cutover;

import org.jspecify.annotations.NullMarked;
