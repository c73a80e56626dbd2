package io.tablewright.cli.command;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.backup.format.BackupCatalog;
import io.tablewright.backup.format.BackupFolder;
import io.tablewright.backup.format.Manifest;
import io.tablewright.backup.storage.Storage;
import io.tablewright.binding.text.Texts;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.options.StorageOptions;
import io.tablewright.cli.terminal.TextTable;
import io.tablewright.common.Problem;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/**
 * The base of {@code backup list}, {@code check} and {@code remove}, which need only the storage.
 */
abstract class CatalogCommand extends Subcommand {
  @Mixin StorageOptions storageOptions = new StorageOptions();

  abstract ExitCode run(BackupCatalog catalog);

  @Override
  ExitCode run() {
    Storage.Location location = storageOptions.location();
    try (Storage storage = location.open()) {
      return run(new BackupCatalog(storage, location.describe()));
    }
  }

  static BackupFolder existing(BackupCatalog catalog, String name) {
    BackupFolder folder = catalog.folder(name);
    if (folder.lastSequence() == 0) {
      throw CommandException.usageError(
          "There is no backup %s in %s.".formatted(name, catalog.storageName()));
    }
    return folder;
  }

  @Command(
      name = "list",
      description = "Lists the backups in a storage, with their restore points.",
      footer = "  tablewright backup list --storage /backups/shop")
  static final class ListBackups extends CatalogCommand {
    @Override
    ExitCode run(BackupCatalog catalog) {
      List<BackupCatalog.Entry> entries = catalog.list();
      if (entries.isEmpty()) {
        err().println("There is no backup in " + catalog.storageName() + ".");
        return ExitCode.DONE;
      }
      TextTable.of(
              Stream.concat(
                      Stream.of(
                          List.of(
                              "NAME", "KEYSPACE", "STATE", "POINTS", "OLDEST", "NEWEST", "BYTES")),
                      entries.stream().map(ListBackups::row))
                  .toList())
          .forEach(out()::println);
      entries.stream()
          .flatMap(entry -> Stream.ofNullable(entry.problem()))
          .forEach(problem -> err().println("warning: " + Texts.singleLine(problem.cause())));
      return ExitCode.DONE;
    }

    private static List<String> row(BackupCatalog.Entry entry) {
      Manifest last = entry.last();
      if (last == null) {
        return List.of(entry.folder().name(), "", "Unreadable", "", "", "", "");
      }
      Manifest.Totals totals = last.totals();
      return List.of(
          entry.folder().name(),
          last.backup().keyspace(),
          totals.restorePoints() > 0 ? "Ready" : "Incomplete",
          String.valueOf(totals.restorePoints()),
          requireNonNullElse(totals.oldest(), ""),
          requireNonNullElse(totals.newest(), ""),
          String.valueOf(totals.bytes()));
    }
  }

  @Command(
      name = "check",
      description = "Reads every file of a backup, and compares it with its manifest.",
      footer = "  tablewright backup check --storage /backups/shop shop-20261224-020000")
  static final class Check extends CatalogCommand {
    @Parameters(paramLabel = "NAME", description = "The backup.")
    String name = "";

    @Override
    ExitCode run(BackupCatalog catalog) {
      BackupFolder folder = existing(catalog, name);
      List<Problem> problems = BackupCatalog.check(folder);
      problems.forEach(problem -> err().println("error: " + Texts.singleLine(problem.cause())));
      if (!problems.isEmpty()) {
        return ExitCode.FAILED;
      }
      out().println("Every file of %s is as it was written.".formatted(folder.location()));
      return ExitCode.DONE;
    }
  }

  @Command(
      name = "remove",
      description = "Deletes a backup with all its restore points. Other files stay.",
      footer = "  tablewright backup remove --storage /backups/shop shop-20261224-020000")
  static final class Remove extends CatalogCommand {
    @Parameters(paramLabel = "NAME", description = "The backup.")
    String name = "";

    @Override
    ExitCode run(BackupCatalog catalog) {
      BackupFolder folder = existing(catalog, name);
      BackupCatalog.remove(folder);
      out().println("Removed %s.".formatted(folder.location()));
      return ExitCode.DONE;
    }
  }
}
