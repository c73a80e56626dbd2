package io.tablewright.cli.command;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.VersionsStatus;
import io.tablewright.binding.status.HistoryMapper;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.manifest.Manifests;
import io.tablewright.cli.options.KubeOptions;
import io.tablewright.cli.options.MySqlOptions;
import io.tablewright.cli.terminal.TextTable;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.script.history.HistoryReader;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code tablewright history}: lists what a database's ledger says has run there. */
@Command(
    name = "history",
    description =
        "Lists the versions and migrations that have run on a database, and what can still be"
            + " reverted.",
    footer = {
      "  tablewright history -h db1 -D shop",
      "  tablewright history --keyspace shop -o json"
    })
public final class HistoryCommand extends Subcommand {
  enum Format {
    text,
    json
  }

  @Option(
      names = "--keyspace",
      paramLabel = "NAME",
      description = "A Keyspace in the cluster, in place of --host. Its first shard is read.")
  @Nullable String keyspace;

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FORMAT",
      description = "text or json.")
  Format format = Format.text;

  @Mixin MySqlOptions mysql = new MySqlOptions();
  @Mixin KubeOptions kube = new KubeOptions();

  @Override
  ExitCode run() throws IOException {
    Endpoint database = mysql.endpointOrFirstShard(keyspace, kube);
    List<VersionsStatus.Version> entries =
        HistoryReader.everything(database).stream().map(HistoryMapper::version).toList();
    if (format == Format.json) {
      out().println(Manifests.JSON.writerWithDefaultPrettyPrinter().writeValueAsString(entries));
    } else if (entries.isEmpty()) {
      err().println("Tablewright has run nothing on " + database + ".");
    } else {
      TextTable.of(
              Stream.concat(
                      Stream.of(
                          List.of(
                              "VERSION",
                              "SOURCE",
                              "STATE",
                              "FINISHED",
                              "TOOK",
                              "METHODS",
                              "REVERTIBLE UNTIL")),
                      entries.stream().map(HistoryCommand::cells))
                  .toList())
          .forEach(out()::println);
    }
    return ExitCode.DONE;
  }

  private static List<String> cells(VersionsStatus.Version entry) {
    String until = entry.revertibleUntil();
    return List.of(
        entry.version(),
        entry.source(),
        entry.state(),
        requireNonNullElse(entry.finishedAt(), ""),
        requireNonNullElse(entry.took(), ""),
        String.join(", ", entry.methods()),
        until != null && Instant.parse(until).isAfter(Instant.now()) ? until : "");
  }
}
