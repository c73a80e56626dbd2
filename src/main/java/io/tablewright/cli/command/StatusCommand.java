package io.tablewright.cli.command;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.tablewright.api.ChangeSet;
import io.tablewright.api.Condition;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.manifest.Manifests;
import io.tablewright.cli.options.WorkSourceOptions;
import io.tablewright.cli.store.WorkSource;
import io.tablewright.cli.terminal.ProgressDisplay;
import io.tablewright.cli.terminal.StatusLine;
import io.tablewright.cli.terminal.TextTable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code tablewright status}: prints a table of all work, or the details of one. */
@Command(
    name = "status",
    description = "Shows one piece of work, or all.",
    footer = {
      "  tablewright status -A",
      "  tablewright status widen-order-id --watch",
      "  tablewright status shardmove/split-shop -o json"
    })
public final class StatusCommand extends Subcommand {
  enum Format {
    text,
    json
  }

  @Parameters(
      arity = "0..1",
      paramLabel = "NAME",
      description = "Any work or a ChangeSet, as NAME or KIND/NAME.")
  @Nullable String name;

  @Option(
      names = {"-A", "--all-namespaces"},
      description = "Lists the work of every namespace.")
  boolean allNamespaces;

  @Option(
      names = {"-w", "--watch"},
      description = "Keeps showing the status, until Ctrl-C.")
  boolean watch;

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FORMAT",
      description = "text or json.")
  Format format = Format.text;

  @Mixin WorkSourceOptions sourceOptions = new WorkSourceOptions();

  @Override
  ExitCode run() throws IOException, InterruptedException {
    if (allNamespaces && name != null) {
      throw CommandException.usageError(
          "-A lists all work. For one piece, give its namespace with -n.");
    }
    WorkSource source = sourceOptions.open();
    ProgressDisplay display = newProgressDisplay();
    String last = "";
    while (true) {
      List<HasMetadata> found =
          name != null
              ? List.of(source.find(name))
              : source.list(allNamespaces).stream()
                  .sorted(
                      Comparator.comparing((HasMetadata each) -> each.getMetadata().getNamespace())
                          .thenComparing(WorkSource::name))
                  .toList();
      if (format == Format.json) {
        String json =
            Manifests.JSON
                .writerWithDefaultPrettyPrinter()
                .writeValueAsString(
                    name != null
                        ? found.get(0)
                        : new TreeMap<>(
                            Map.of("apiVersion", "v1", "kind", "List", "items", found)));
        if (!json.equals(last)) {
          out().println(json);
        }
        last = json;
      } else if (watch) {
        display.show(found.stream().map(StatusLine::of).toList());
      } else if (found.isEmpty()) {
        err()
            .println(
                "There is no work " + (allNamespaces ? "in any namespace" : source.where()) + ".");
      } else {
        (name != null ? describe(found.get(0)) : table(found)).forEach(out()::println);
      }
      if (!watch || out().checkError()) {
        return ExitCode.DONE;
      }
      Thread.sleep(WaitCommand.POLL_INTERVAL.toMillis());
    }
  }

  private Stream<String> table(List<HasMetadata> found) {
    return TextTable.of(
        Stream.concat(
                Stream.of(
                    List.of("NAMESPACE", "NAME", "PHASE", "PROGRESS", "ETA", "LAG", "REASON")),
                found.stream()
                    .map(StatusLine::of)
                    .map(
                        row ->
                            List.of(
                                row.namespace(),
                                row.name(),
                                row.phase(),
                                row.percent() + "%",
                                row.eta(),
                                row.lag(),
                                row.reason())))
            .map(cells -> cells.subList(allNamespaces ? 0 : 1, cells.size()))
            .toList());
  }

  private static Stream<String> describe(HasMetadata resource) {
    List<List<String>> facts = new ArrayList<>();
    BiConsumer<String, String> fact = (label, text) -> facts.add(List.of(label + ":", text));
    StatusLine row = StatusLine.of(resource);
    fact.accept("Name", row.name());
    fact.accept("Phase", row.phase() + (row.reason().isEmpty() ? "" : " (" + row.reason() + ")"));
    fact.accept("Message", row.message());
    fact.accept("Progress", row.progressText());
    if (resource instanceof ChangeSet set) {
      set.getStatus()
          .members()
          .forEach(
              member ->
                  fact.accept(
                      "Member",
                      "%s/%s is %s".formatted(member.kind(), member.name(), member.phase())));
      Condition.Type.Reported.in(set.getStatus().conditions())
          .ifPresent(reported -> fact.accept("GitHub", reported.message()));
    } else {
      WorkStatus status = ((Work) resource).getStatus();
      Optional.ofNullable(status.progress())
          .ifPresent(
              rows ->
                  fact.accept(
                      "Rows",
                      "%d copied, %d verified, %d repaired"
                          .formatted(rows.rowsCopied(), rows.rowsVerified(), rows.mismatches())));
      Optional.ofNullable(status.backup())
          .ifPresent(
              backup -> {
                fact.accept("Backup", backup.location());
                fact.accept("Restore point", requireNonNullElse(backup.newest(), "none yet"));
              });
      Optional.ofNullable(status.versions())
          .ifPresent(
              versions ->
                  fact.accept(
                      "Versions",
                      "%d applied, %d pending%s"
                          .formatted(
                              versions.applied(),
                              versions.pending(),
                              versions.next() == null ? "" : ", next " + versions.next())));
      Optional.ofNullable(status.shards())
          .ifPresent(
              all ->
                  all.forEach(
                      shard ->
                          fact.accept(
                              "Shard",
                              "%s is %s, with %d rows copied"
                                  .formatted(shard.name(), shard.phase(), shard.rowsCopied()))));
      Optional.ofNullable(status.tables())
          .ifPresent(
              all ->
                  all.forEach(
                      table ->
                          fact.accept(
                              "Table",
                              "%s is %s (%d%%)"
                                  .formatted(table.name(), table.phase(), table.percent()))));
      Optional.ofNullable(status.cutover())
          .filter(cutover -> cutover.stall() != null)
          .ifPresent(
              cutover ->
                  fact.accept(
                      "Cutover",
                      "attempt %d; writers waited %s at most"
                          .formatted(cutover.attempts(), cutover.stall())));
      Optional.ofNullable(status.retention())
          .ifPresent(
              kept ->
                  kept.tables()
                      .forEach(
                          table ->
                              fact.accept("Retained", table.name() + " until " + table.until())));
    }
    return TextTable.of(facts);
  }
}
