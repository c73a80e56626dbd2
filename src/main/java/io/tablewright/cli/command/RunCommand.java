package io.tablewright.cli.command;

import io.tablewright.api.ShardMove;
import io.tablewright.api.Work;
import io.tablewright.binding.spec.Assignment;
import io.tablewright.binding.status.Wishes;
import io.tablewright.cli.error.Exit;
import io.tablewright.cli.error.Refusal;
import io.tablewright.cli.options.Bundle;
import io.tablewright.cli.options.Change;
import io.tablewright.cli.standalone.Interruption;
import io.tablewright.cli.standalone.RunOrder;
import io.tablewright.cli.standalone.Standalone;
import io.tablewright.cli.store.Board;
import io.tablewright.cli.terminal.Screen;
import io.tablewright.common.Documents;
import io.tablewright.common.Problem;
import io.tablewright.transfer.runner.Preview;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "run",
    description = {
      "Runs manifests or SQL with no Kubernetes, one after another.",
      "Ctrl-C stops it cleanly, and the same command goes on from there."
    },
    footer = {
      "  tablewright run -h db1 -u admin -D shop --hold \\",
      "    --sql 'ALTER TABLE orders MODIFY id BIGINT NOT NULL AUTO_INCREMENT'",
      "  tablewright run -f keyspace.yaml -f migrations/"
    })
public final class RunCommand extends Subcommand {
  @Mixin Change change = new Change();

  @Option(
      names = {"-n", "--namespace"},
      paramLabel = "NAME",
      description = "That of manifests which name none. The ledger knows work by it.")
  @Nullable String namespace;

  @Option(
      names = "--hold",
      description = "Waits before the cutover, until tablewright cutover --local releases it.")
  boolean hold;

  @Option(names = "--allow-unsafe", description = "Permits a change that discards data.")
  boolean allowUnsafe;

  @Option(
      names = "--revert",
      description = "Takes the completed work back, with every write made since.")
  boolean revert;

  @Option(names = "--cancel", description = "Removes what an interrupted run has created.")
  boolean cancel;

  @Option(
      names = "--set",
      paramLabel = "FIELD=VALUE",
      description =
          "Any other field of the spec, such as copy.threads=8, retain=0s or cutover.maxStall=5s."
              + " May be repeated.")
  Map<String, String> fields = new LinkedHashMap<>();

  @Override
  Exit run() throws IOException, InterruptedException {
    Bundle loaded = change.load(namespace, () -> "default", this::applyControls, null);
    List<Work> works = new ArrayList<>(RunOrder.of(loaded));
    if (revert) {
      Collections.reverse(works);
    }
    // So that a mistake in the last one is found before the first has changed anything.
    Map<Work, Assignment> assignments = new LinkedHashMap<>();
    for (Work work : works) {
      if (work instanceof ShardMove move && move.getSpec().routing() != null) {
        throw Refusal.mistake(
            "%s has routing, which only the operator can publish. Remove it, and point the application at the target yourself."
                .formatted(Board.name(work)));
      }
      Wishes.window(work.getSpec());
      Assignment assignment = loaded.assignments(work.getMetadata().getNamespace()).of(work);
      refuseNewDownMigration(work, loaded, assignment);
      assignments.put(work, assignment);
    }
    try (Interruption interruption = new Interruption()) {
      for (Map.Entry<Work, Assignment> next : assignments.entrySet()) {
        Exit exit =
            new Standalone(next.getKey(), next.getValue(), new Screen(out()), interruption).run();
        if (exit != Exit.DONE) {
          return exit;
        }
      }
    }
    return Exit.DONE;
  }

  /** What an earlier release has run can still be repeated, reverted and cancelled. */
  private static void refuseNewDownMigration(Work work, Bundle loaded, Assignment assignment) {
    try {
      loaded.refuseDownMigrations(work);
    } catch (Problem refusal) {
      if (!work.getSpec().reverts()
          && !work.getSpec().cancel()
          && !Preview.hasRun(assignment.job().due(Wishes.controls(work)))) {
        throw refusal;
      }
    }
  }

  private void applyControls(ObjectNode spec) {
    Map<String, String> all = new LinkedHashMap<>(fields);
    Map.of("cutover.hold", hold, "allowUnsafe", allowUnsafe, "revert", revert, "cancel", cancel)
        .forEach(
            (field, on) -> {
              if (on) {
                all.put(field, "true");
              }
            });
    all.forEach(
        (field, value) -> {
          List<String> path = List.of(field.split("\\.", -1));
          ObjectNode parent = spec;
          for (String step : path.subList(0, path.size() - 1)) {
            parent =
                parent.get(step) instanceof ObjectNode object ? object : parent.putObject(step);
          }
          boolean text =
              field.equals("approval.plan")
                  || field.equals("retain")
                  || !value.matches("true|false|0|[1-9]\\d{0,17}");
          parent.set(
              path.get(path.size() - 1),
              text ? parent.textNode(value) : Documents.read(value, JsonNode.class));
        });
  }
}
