package io.tablewright.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.tablewright.binding.text.Texts;
import io.tablewright.cli.command.ApproveCommand;
import io.tablewright.cli.command.BackupCommand;
import io.tablewright.cli.command.DoctorCommand;
import io.tablewright.cli.command.DumpCommand;
import io.tablewright.cli.command.EditCommand;
import io.tablewright.cli.command.FencesCommand;
import io.tablewright.cli.command.HistoryCommand;
import io.tablewright.cli.command.LintCommand;
import io.tablewright.cli.command.PlanCommand;
import io.tablewright.cli.command.RestoreCommand;
import io.tablewright.cli.command.RunCommand;
import io.tablewright.cli.command.StatusCommand;
import io.tablewright.cli.command.WaitCommand;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.log.CommandLog;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.logging.Level;
import java.util.stream.Stream;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * The entry point of the {@code tablewright} command. It lists the subcommands, and turns
 * exceptions into messages and exit codes.
 */
@Command(
    name = "tablewright",
    description = "Changes and moves live MySQL tables.",
    synopsisSubcommandLabel = "COMMAND",
    footer = {
      "%nExamples:",
      "  tablewright run --host db1 -D shop --sql 'ALTER TABLE orders ADD note TEXT'",
      "  tablewright status -A --watch",
      "  source <(tablewright completion)"
    })
public final class Tablewright {
  private static final List<Class<?>> SUBCOMMANDS =
      List.of(
          StatusCommand.class,
          WaitCommand.class,
          ApproveCommand.class,
          EditCommand.Cutover.class,
          EditCommand.Suspend.class,
          EditCommand.Resume.class,
          EditCommand.Cancel.class,
          EditCommand.Retry.class,
          EditCommand.Revert.class,
          LintCommand.class,
          DoctorCommand.class,
          PlanCommand.class,
          HistoryCommand.class,
          FencesCommand.class,
          DumpCommand.Schema.class,
          RunCommand.class,
          BackupCommand.class,
          RestoreCommand.class);

  @Option(
      names = "--help",
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Shows this help.")
  boolean help;

  @Option(names = "--version", versionHelp = true, description = "Shows the version.")
  boolean version;

  @Option(
      names = "--verbose",
      scope = ScopeType.INHERIT,
      description =
          "Prints the log on the standard error. TABLEWRIGHT_LOG_LEVEL=debug adds chunks and"
              + " rounds.")
  void verbose(boolean on) {
    if (on) {
      CommandLog.showOnStandardError();
    }
  }

  public static void main(String[] arguments) {
    // The binlog library logs through java.util.logging, which prints on the terminal by default.
    java.util.logging.Logger.getLogger("").setLevel(Level.OFF);
    if (Stream.of(arguments).anyMatch(word -> word.matches("(?s)-p.+|--password.*"))) {
      System.err.println(
          "error: A password in a command can be seen by others. Use -p alone, TABLEWRIGHT_PASSWORD"
              + " or ~/.my.cnf.");
      System.exit(ExitCode.USAGE_ERROR.code());
    }
    System.exit(
        commandLine(arguments)
            .setOut(new PrintWriter(new OutputStreamWriter(System.out, UTF_8), true))
            .setErr(new PrintWriter(new OutputStreamWriter(System.err, UTF_8), true))
            .execute(arguments));
  }

  /** Each subcommand takes time to set up, so the others are left out if the arguments name one. */
  static CommandLine commandLine(String... arguments) {
    CommandLine line = new CommandLine(new Tablewright());
    List<Class<?>> named =
        SUBCOMMANDS.stream()
            .filter(
                type ->
                    arguments.length > 0
                        && type.getAnnotation(Command.class).name().equals(arguments[0]))
            .toList();
    (named.isEmpty() ? SUBCOMMANDS : named).forEach(line::addSubcommand);
    CommandLine completion = new CommandLine(new AutoComplete.GenerateCompletion());
    completion
        .getCommandSpec()
        .usageMessage()
        .description("Prints the completion script for bash and zsh.");
    completion.getCommandSpec().remove(completion.getCommandSpec().findOption("--help"));
    line.addSubcommand("completion", completion);
    line.getCommandSpec()
        .version(
            "tablewright "
                + requireNonNullElse(
                    Tablewright.class.getPackage().getImplementationVersion(), "(not packaged)"));
    Map<String, String> codes = new LinkedHashMap<>();
    Stream.of(ExitCode.values())
        .forEach(exit -> codes.put("%3d".formatted(exit.code()), exit.meaning()));
    line.getCommandSpec().usageMessage().exitCodeListHeading("%nExit codes:%n").exitCodeList(codes);
    return line.setCaseInsensitiveEnumValuesAllowed(true)
        .setExpandAtFiles(false)
        .setInterpolateVariables(false)
        .setParameterExceptionHandler(Tablewright::reportUsageError)
        .setExecutionExceptionHandler(
            (error, command, _parsed) -> reportFailure(error, command.getErr()));
  }

  private static int reportUsageError(ParameterException error, String[] arguments) {
    PrintWriter err = error.getCommandLine().getErr();
    if (arguments.length == 0) {
      error.getCommandLine().usage(err);
    } else {
      err.println("error: " + Texts.singleLine(String.valueOf(error.getMessage())));
      UnmatchedArgumentException.printSuggestions(error, err);
      err.println("See " + error.getCommandLine().getCommandSpec().qualifiedName() + " --help.");
    }
    return ExitCode.USAGE_ERROR.code();
  }

  private static int reportFailure(Exception error, PrintWriter err) {
    CommandException expected = CommandException.of(error);
    if (expected == null) {
      error.printStackTrace(err);
      return ExitCode.BUG.code();
    }
    String.valueOf(expected.getMessage())
        .lines()
        .forEach(line -> err.println("error: " + Texts.singleLine(line)));
    return expected.exit().code();
  }
}
