package io.tablewright.cli.command;

import io.tablewright.api.PlanStatus;
import io.tablewright.api.SchemaMigrationSpec;
import io.tablewright.api.VersionsStatus;
import io.tablewright.api.Work;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.store.WorkSource;
import io.tablewright.cli.terminal.PlanText;
import io.tablewright.cli.terminal.Prompt;
import io.tablewright.cli.terminal.StatusLine;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/**
 * {@code tablewright approve}: shows the current plan, asks, and writes the plan's hash into the
 * spec.
 */
@Command(
    name = "approve",
    description = "Shows the plan of waiting work, and approves it.",
    footer = {
      "  tablewright approve drop-notes",
      "  tablewright approve drop-notes --allow-unsafe --yes"
    })
public final class ApproveCommand extends EditCommand {
  @Option(
      names = {"-y", "--yes"},
      description = "Does not ask.")
  boolean yes;

  @Option(names = "--allow-unsafe", description = "Also permits what discards data.")
  boolean allowUnsafe;

  @Override
  Map<String, Object> edit(Work work) throws IOException {
    PlanStatus plan = work.getStatus().plan();
    if (plan == null || !StatusMapper.isCurrent(work)) {
      throw CommandException.usageError(
          "%s has no plan for its present spec. %s"
              .formatted(WorkSource.name(work), StatusLine.of(work).message()));
    }
    Map<String, Object> edit =
        whileUnfinished(work, new TreeMap<>(Map.of("approval", Map.of("plan", plan.hash()))));
    PlanText.text(PlanText.Outcome.of(WorkSource.name(work), plan)).forEach(out()::println);
    if (!plan.unsafe().isEmpty() && !work.getSpec().allowUnsafe()) {
      if (!allowUnsafe) {
        throw new CommandException(
            ExitCode.NEEDS_APPROVAL, "This plan is unsafe. Add --allow-unsafe to approve it.");
      }
      edit.putAll(consent(work));
    }
    Optional<String> answer =
        yes ? Optional.of("yes") : Prompt.ask("Approve this plan? [y/N] ", false);
    if (!answer.orElse("").strip().matches("(?i)y(es)?")) {
      throw new CommandException(
          ExitCode.NEEDS_APPROVAL,
          answer.isEmpty()
              ? "Nothing was approved, since there is no terminal to ask on. Add --yes."
              : "Nothing was approved.");
    }
    return edit;
  }

  /** Of a versioned history, only the waiting version is permitted to discard data. */
  private static Map<String, Object> consent(Work work) {
    VersionsStatus versions = work.getStatus().versions();
    if (versions == null
        || versions.next() == null
        || !(work.getSpec() instanceof SchemaMigrationSpec spec)
        || spec.versionsFrom() == null) {
      return Map.of("allowUnsafe", true);
    }
    Set<String> permitted =
        new LinkedHashSet<>(
            Objects.requireNonNullElse(spec.versionsFrom().allowUnsafe(), List.of()));
    permitted.add(versions.next());
    return Map.of("versionsFrom", Map.of("allowUnsafe", List.copyOf(permitted)));
  }
}
