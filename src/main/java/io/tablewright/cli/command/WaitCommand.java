package io.tablewright.cli.command;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.api.ChangeSet;
import io.tablewright.api.Condition;
import io.tablewright.api.Work;
import io.tablewright.binding.status.ChangeSetSummary;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.options.WorkSourceOptions;
import io.tablewright.cli.store.WorkSource;
import io.tablewright.cli.terminal.ProgressDisplay;
import io.tablewright.cli.terminal.StatusLine;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code tablewright wait}: polls until all the named work is ready, or any of it has failed. */
@Command(
    name = "wait",
    description = "Waits until work has completed or failed, and says why.",
    footer = {
      "  tablewright wait widen-order-id --timeout 2h",
      "  tablewright wait changeset/release-42 -n shop"
    })
public final class WaitCommand extends Subcommand {
  static final Duration POLL_INTERVAL = Duration.ofMillis(700);

  @Parameters(
      arity = "1..*",
      paramLabel = "NAME",
      description = "Work or ChangeSets, each as NAME or KIND/NAME.")
  List<String> names = new ArrayList<>();

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      description = "Gives up after this long, such as 90s or 2h. By default, never.")
  @Nullable String timeout;

  @Mixin WorkSourceOptions sourceOptions = new WorkSourceOptions();

  @Override
  ExitCode run() throws InterruptedException {
    Instant deadline =
        timeout == null ? Instant.MAX : Instant.now().plus(duration("--timeout", timeout));
    WorkSource source = sourceOptions.open();
    ProgressDisplay display = newProgressDisplay();
    List<HasMetadata> found = readResources(source);
    while (true) {
      Optional<HasMetadata> failed =
          found.stream()
              .filter(each -> hasCurrentCondition(each, Condition.Type.Stalled) && hasEnded(each))
              .findFirst();
      if (failed.isPresent()) {
        display.finish(StatusLine.of(failed.get()));
        return ExitCode.FAILED;
      }
      if (found.stream().allMatch(each -> hasCurrentCondition(each, Condition.Type.Ready))) {
        found.forEach(each -> display.finish(StatusLine.of(each)));
        return ExitCode.DONE;
      }
      display.show(found.stream().map(StatusLine::of).toList());
      if (Instant.now().isAfter(deadline)) {
        throw new CommandException(
            ExitCode.TIMEOUT, "Gave up waiting after %s. The work goes on.".formatted(timeout));
      }
      Thread.sleep(POLL_INTERVAL.toMillis());
      try {
        found = readResources(source);
      } catch (KubernetesClientException e) {
        // Other errors are retried, because work that takes hours may span an upgrade of the
        // cluster.
        if (ApiErrors.isRefusal(e)) {
          throw e;
        }
      }
    }
  }

  /**
   * Reads the named resources. A ChangeSet whose status disagrees with its members loses its
   * conditions here: a new member does not raise the ChangeSet's generation, so the stale status
   * would look current.
   */
  private List<HasMetadata> readResources(WorkSource source) {
    List<HasMetadata> all = source.list(false);
    List<HasMetadata> found = names.stream().map(name -> source.find(name, all)).toList();
    for (HasMetadata each : found) {
      if (each instanceof ChangeSet set
          && !ChangeSetSummary.of(
                  set.getSpec(), all.stream().filter(Work.class::isInstance).map(Work.class::cast))
              .state()
              .name()
              .equals(set.getStatus().state())) {
        set.setStatus(set.getStatus().with(List.of(), null));
      }
    }
    return found;
  }

  private static boolean hasEnded(HasMetadata resource) {
    return !(resource instanceof Work work) || StatusMapper.isFinal(work.getStatus());
  }

  /** Whether the condition is true and was decided for the current generation of the spec. */
  private static boolean hasCurrentCondition(HasMetadata resource, Condition.Type type) {
    return type.in(
            resource instanceof Work work
                ? work.getStatus().conditions()
                : ((ChangeSet) resource).getStatus().conditions())
        .filter(
            condition ->
                condition.holds()
                    && condition.observedGeneration() == resource.getMetadata().getGeneration())
        .isPresent();
  }
}
