/** The benchmarks that dev/bench runs. Each run also checks the rows that the tool has left. */
package io.tablewright.bench;
