/**
 * Tests of what a move, a clone or a comparison selects, plans, refuses and leaves behind, on real
 * servers. Those that inject faults are in {@code io.tablewright.faults}.
 */
package io.tablewright.moves;
