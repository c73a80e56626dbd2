package io.tablewright.cli.terminal;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.tablewright.api.ChangeSet;
import io.tablewright.api.ChangeSetStatus;
import io.tablewright.api.Condition;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.cli.store.WorkSource;
import io.tablewright.transfer.progress.Phase;
import java.util.Optional;

/**
 * The one-line summary of a migration, a move or a ChangeSet. {@code reason} is empty if it would
 * only repeat the phase.
 */
public record StatusLine(
    String namespace,
    String name,
    String phase,
    int percent,
    String eta,
    String lag,
    String reason,
    String message) {
  public static StatusLine of(HasMetadata resource) {
    String namespace = resource.getMetadata().getNamespace();
    if (resource instanceof ChangeSet set) {
      ChangeSetStatus status = set.getStatus();
      long done =
          status.members().stream()
              .filter(member -> member.state().equals(ChangeSetStatus.State.Succeeded.name()))
              .count();
      return new StatusLine(
          namespace,
          WorkSource.name(set),
          requireNonNullElse(status.state(), "InProgress"),
          (int) (100 * done / Math.max(1, status.members().size())),
          "",
          "",
          "",
          requireNonNullElse(status.message(), "No operator has seen it yet."));
    }
    WorkStatus status = ((Work) resource).getStatus();
    Optional<WorkStatus.Progress> progress = Optional.ofNullable(status.progress());
    String phase = requireNonNullElse(status.phase(), Phase.Pending.name());
    return new StatusLine(
        namespace,
        WorkSource.name(resource),
        phase,
        progress.map(WorkStatus.Progress::percent).orElse(0),
        progress.map(WorkStatus.Progress::eta).orElse(""),
        progress.map(WorkStatus.Progress::lag).orElse(""),
        Condition.Type.Ready.in(status.conditions())
            .map(Condition::reason)
            .filter(reason -> !reason.equals(phase))
            .orElse(""),
        requireNonNullElse(status.message(), "No operator has seen it yet."));
  }

  public String progressText() {
    return percent
        + "%"
        + (eta.isEmpty() ? "" : ", " + eta + " left")
        + (lag.isEmpty() ? "" : ", lag " + lag);
  }

  String sentence() {
    return "%s: %s (%s). %s"
        .formatted(name, phase, reason.isEmpty() ? progressText() : reason, message);
  }
}
