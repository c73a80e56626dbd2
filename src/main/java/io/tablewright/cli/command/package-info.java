/**
 * One class for each subcommand. A command prints through picocli's writers, and ends by returning
 * an exit code or throwing a {@code CommandException}.
 */
@NullMarked
package io.tablewright.cli.command;

import org.jspecify.annotations.NullMarked;
