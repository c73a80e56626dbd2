/**
 * The entry point of a move. {@code MoveJob} identifies it, {@code MoveSteps} prepares, recovers
 * and discards a move or a clone, and {@code ComparisonSteps} does so for mode Verify. Every step
 * can be interrupted at any statement and repeated.
 */
@NullMarked
package io.tablewright.move.job;

import org.jspecify.annotations.NullMarked;
