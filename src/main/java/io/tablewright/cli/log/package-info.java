/**
 * Sends the engine's log to the standard error for {@code --verbose}, and to a file in the state
 * folder for {@code run}. Without {@code --verbose}, no log line reaches the terminal.
 */
@NullMarked
package io.tablewright.cli.log;

import org.jspecify.annotations.NullMarked;
