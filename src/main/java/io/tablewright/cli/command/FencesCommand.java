package io.tablewright.cli.command;

import io.tablewright.binding.text.Texts;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.options.MySqlOptions;
import io.tablewright.cli.terminal.TextTable;
import io.tablewright.move.fence.FenceRemoval;
import io.tablewright.mysql.endpoint.Endpoint;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * {@code tablewright fences}: lists the moved tenants that a database refuses, or removes their
 * fences.
 */
@Command(
    name = "fences",
    description =
        "Lists the moved tenants whose writes a database refuses, and removes their fences.",
    footer = {
      "  tablewright fences -h db1 -D shop",
      "  tablewright fences -h db1 -D shop --remove 7"
    })
public final class FencesCommand extends Subcommand {
  @Option(
      names = "--remove",
      paramLabel = "TENANT",
      description =
          "Drops the triggers of this tenant's fence, if its rows have been purged. The database"
              + " then accepts its writes again. May be repeated.")
  List<String> tenants = new ArrayList<>();

  @Mixin MySqlOptions mysql = new MySqlOptions();

  @Override
  ExitCode run() throws IOException {
    Endpoint database = mysql.endpoint();
    if (!tenants.isEmpty()) {
      Set<String> tables = FenceRemoval.remove(database, Set.copyOf(tenants));
      out()
          .println(
              Texts.singleLine(
                  "Removed the fence of %s from %d tables of %s."
                      .formatted(String.join(", ", tenants), tables.size(), database)));
      return ExitCode.DONE;
    }
    List<List<String>> rows = new ArrayList<>();
    FenceRemoval.list(database)
        .forEach(
            fence ->
                rows.add(
                    List.of(Texts.singleLine(fence.tenant()), Texts.singleLine(fence.message()))));
    if (rows.isEmpty()) {
      err().println("No tenant is fenced on " + database + ".");
    } else {
      rows.add(0, List.of("TENANT", "ERROR FOR WRITERS"));
      TextTable.of(rows).forEach(out()::println);
    }
    return ExitCode.DONE;
  }
}
