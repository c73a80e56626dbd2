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
      description = "Migrations, moves or ChangeSets, each as NAME or KIND/NAME.")
  List<String> names = new ArrayList<>();

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      description = "Gives up after this long, such as 90s or 2h. By default, never.")
  @Nullable String timeout;

  @Mixin WorkSourceOptions boards = new WorkSourceOptions();

  @Override
  ExitCode run() throws InterruptedException {
    Instant deadline =
        timeout == null ? Instant.MAX : Instant.now().plus(duration("--timeout", timeout));
    WorkSource board = boards.open();
    ProgressDisplay screen = newProgressDisplay();
    List<HasMetadata> found = look(board);
    while (true) {
      Optional<HasMetadata> failed =
          found.stream()
              .filter(each -> is(each, Condition.Type.Stalled) && hasEnded(each))
              .findFirst();
      if (failed.isPresent()) {
        screen.finish(StatusLine.of(failed.get()));
        return ExitCode.FAILED;
      }
      if (found.stream().allMatch(each -> is(each, Condition.Type.Ready))) {
        found.forEach(each -> screen.finish(StatusLine.of(each)));
        return ExitCode.DONE;
      }
      screen.show(found.stream().map(StatusLine::of).toList());
      if (Instant.now().isAfter(deadline)) {
        throw new CommandException(
            ExitCode.TIMEOUT, "Gave up waiting after %s. The work goes on.".formatted(timeout));
      }
      Thread.sleep(POLL_INTERVAL.toMillis());
      try {
        found = look(board);
      } catch (KubernetesClientException e) {
        // Work that takes hours outlasts an upgrade of the cluster.
        if (ApiErrors.isRefusal(e)) {
          throw e;
        }
      }
    }
  }

  /**
   * A ChangeSet's status does not count while its members say otherwise: new ones raise no
   * generation of its.
   */
  private List<HasMetadata> look(WorkSource board) {
    List<HasMetadata> all = board.list(false);
    List<HasMetadata> found = names.stream().map(name -> board.find(name, all)).toList();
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

  /** A condition counts only once it is about the present spec. */
  private static boolean is(HasMetadata resource, Condition.Type type) {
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
