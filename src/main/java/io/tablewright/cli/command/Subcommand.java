package io.tablewright.cli.command;

import static java.util.Objects.requireNonNull;

import io.tablewright.api.Durations;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.log.CommandLog;
import io.tablewright.cli.terminal.ProgressDisplay;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** The base of all subcommands: their help layout, output writers and exit code. */
@Command(sortOptions = false, abbreviateSynopsis = true, footerHeading = "%nExamples:%n")
abstract class Subcommand implements Callable<Integer> {
  @Spec @Nullable CommandSpec spec;

  abstract ExitCode run() throws IOException, InterruptedException;

  @Override
  public Integer call() throws IOException, InterruptedException {
    return run().code();
  }

  PrintWriter out() {
    return requireNonNull(spec).commandLine().getOut();
  }

  PrintWriter err() {
    return requireNonNull(spec).commandLine().getErr();
  }

  /** A display on the standard output, which the lines of {@code --verbose} do not disturb. */
  ProgressDisplay newProgressDisplay() {
    ProgressDisplay display = new ProgressDisplay(out());
    CommandLog.printAbove(display);
    return display;
  }

  static Duration duration(String option, String text) {
    try {
      return Durations.parse(text);
    } catch (IllegalArgumentException e) {
      throw CommandException.usageError(option + ": " + e.getMessage());
    }
  }
}
