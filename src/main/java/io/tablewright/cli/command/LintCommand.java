package io.tablewright.cli.command;

import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.manifest.InputFile;
import io.tablewright.cli.manifest.LintMessage;
import io.tablewright.cli.manifest.Linter;
import io.tablewright.cli.manifest.Manifests;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code tablewright lint}: prints what the {@link Linter} finds in the files. */
@Command(
    name = "lint",
    description = {
      "Checks manifests and SQL files, with no cluster and no database.",
      "Only plan can tell whether MySQL accepts a statement."
    },
    footer = {
      "  tablewright lint migrations/",
      "  kustomize build prod | tablewright lint -f - -o github"
    })
public final class LintCommand extends Subcommand {
  enum Format {
    text,
    json,
    github
  }

  @Parameters(paramLabel = "FILE", description = "A file, a folder, or - for the standard input.")
  List<String> positionalFiles = new ArrayList<>();

  @Option(
      names = {"-f", "--filename"},
      paramLabel = "FILE",
      description = "Another way to give a FILE, as in kubectl.")
  List<String> files = new ArrayList<>();

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FORMAT",
      description = "text, json, or github for annotations.")
  Format format = Format.text;

  @Option(names = "--strict", description = "Fails for warnings too.")
  boolean strict;

  @Override
  ExitCode run() throws IOException {
    if (positionalFiles.isEmpty() && files.isEmpty()) {
      throw CommandException.usageError("Name the files or folders to check.");
    }
    List<InputFile> inputs =
        InputFile.read(Stream.concat(positionalFiles.stream(), files.stream()).toList());
    List<LintMessage> messages = Linter.check(inputs);
    long errors = messages.stream().filter(LintMessage::error).count();
    if (format == Format.json) {
      out().println(Manifests.JSON.writerWithDefaultPrettyPrinter().writeValueAsString(messages));
    } else {
      messages.stream()
          .map(format == Format.text ? LintMessage::text : LintMessage::annotation)
          .forEach(out()::println);
      out()
          .println(
              "Files: %d. Errors: %d. Warnings: %d."
                  .formatted(inputs.size(), errors, messages.size() - errors));
    }
    return errors > 0 || (strict && !messages.isEmpty()) ? ExitCode.FAILED : ExitCode.DONE;
  }
}
