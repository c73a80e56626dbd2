/**
 * Tests that inject crashes, freezes, lost connections and failovers into running jobs, and check
 * that no acknowledged write is lost.
 */
package io.tablewright.faults;
