package io.tablewright.cli.command;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.api.Backup;
import io.tablewright.api.StorageWorkSpec;
import io.tablewright.api.Work;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.options.FieldOptions;
import io.tablewright.cli.options.HookOptions;
import io.tablewright.cli.options.WorkBundle;
import io.tablewright.cli.options.WorkOptions;
import io.tablewright.cli.standalone.BundleRunner;
import io.tablewright.cli.standalone.DependencyOrdering;
import io.tablewright.cli.store.WorkSource;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * {@code tablewright run}: validates all the given work, and then runs each in this process, with
 * its status and log in a state folder.
 */
@Command(
    name = "run",
    description = {
      "Runs manifests or SQL with no Kubernetes, one after another.",
      "Ctrl-C stops it cleanly, and the same command goes on from there."
    },
    footer = {
      "  tablewright run -h db1 -u admin -D shop --hold \\",
      "    --sql 'ALTER TABLE orders MODIFY id BIGINT NOT NULL AUTO_INCREMENT'",
      "  tablewright run -h db1 -D shop --versions db/migration",
      "  tablewright run -f keyspace.yaml -f migrations/"
    })
public final class RunCommand extends Subcommand {

  @Mixin WorkOptions workOptions = new WorkOptions();

  @Option(
      names = {"-n", "--namespace"},
      paramLabel = "NAME",
      description =
          "The namespace for manifests that name none. It is part of the work's"
              + " identity in the ledger.")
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

  @Mixin FieldOptions fields = new FieldOptions();

  @Option(
      names = "--routing-file",
      paramLabel = "FILE",
      description = "Where a move publishes routing.json, in place of a ConfigMap.")
  @Nullable Path routingFile;

  @Mixin HookOptions hookOptions = new HookOptions();

  @Override
  ExitCode run() throws IOException, InterruptedException {
    WorkBundle bundle = workOptions.load(namespace, () -> "default", this::applyControls, null);
    List<Work> works = new ArrayList<>(DependencyOrdering.of(bundle));
    if ((hold || revert)
        && works.stream().allMatch(work -> work.getSpec() instanceof StorageWorkSpec)) {
      throw CommandException.usageError("A backup or a restore has no cutover to hold or revert.");
    }
    if (revert) {
      works.removeIf(work -> work.getSpec() instanceof StorageWorkSpec);
      Collections.reverse(works);
    }
    for (Work work : works.subList(0, works.size() - 1)) {
      if (work instanceof Backup backup && backup.getSpec().follow() != null && !cancel) {
        throw CommandException.usageError(
            "%s follows its source, so the work after it would never run. Remove follow, or run it by itself."
                .formatted(WorkSource.name(work)));
      }
    }
    if (routingFile != null && works.stream().noneMatch(BundleRunner::isMove)) {
      throw CommandException.usageError("--routing-file goes with a ShardMove whose mode is Move.");
    }
    return new BundleRunner(bundle, routingFile, this::newProgressDisplay).run(works);
  }

  private void applyControls(String kind, ObjectNode spec) {
    if (Set.of("Backup", "Restore").contains(kind)) {
      // Beside a migration or a move, the options of its cutover are meant for that alone.
      hookOptions.applyStatusHookTo(spec);
      fields.applyTo(
          spec,
          Map.of("allowUnsafe", allowUnsafe, "cancel", cancel),
          field -> !field.matches("cutover[.].*|retain|revert"));
      return;
    }
    hookOptions.applyTo(spec);
    fields.applyTo(
        spec,
        Map.of(
            "cutover.hold", hold, "allowUnsafe", allowUnsafe, "revert", revert, "cancel", cancel),
        _field -> true);
  }
}
