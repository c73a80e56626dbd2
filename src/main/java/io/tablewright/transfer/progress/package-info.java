/**
 * What a job tells the outside: its status, its events and the durations of its steps. {@code
 * ProgressReporter} gathers them, and {@code CutoverTimer} measures the stall. Any thread may
 * report or ask for the status, and no message holds a row's values other than its key.
 */
@NullMarked
package io.tablewright.transfer.progress;

import org.jspecify.annotations.NullMarked;
