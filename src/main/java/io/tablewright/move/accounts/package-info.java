/**
 * Finds the accounts that a move's targets lack, and writes the statements that would create them
 * into the plan. It runs none of those statements, and never reads a password.
 */
@NullMarked
package io.tablewright.move.accounts;

import org.jspecify.annotations.NullMarked;
