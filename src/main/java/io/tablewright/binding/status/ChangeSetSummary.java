package io.tablewright.binding.status;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.tablewright.api.Backup;
import io.tablewright.api.ChangeSetSpec;
import io.tablewright.api.ChangeSetStatus;
import io.tablewright.api.ChangeSetStatus.State;
import io.tablewright.api.Condition;
import io.tablewright.api.Names;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * The combined state of a ChangeSet's members, which is that of the first member in the order of
 * {@link State}.
 *
 * @param members sorted by state, then by name
 */
public record ChangeSetSummary(State state, String message, List<Work> members) {
  private static final int NAMES_SHOWN = 5;

  public static ChangeSetSummary of(ChangeSetSpec spec, Stream<Work> candidates) {
    List<Work> members =
        candidates
            .filter(work -> spec.selector().matches(work.getMetadata().getLabels()))
            .sorted(
                Comparator.comparing(ChangeSetSummary::stateOf)
                    .thenComparing(ChangeSetSummary::name))
            .toList();
    int expected = requireNonNullElse(spec.expectedCount(), 1);
    if (members.size() < expected) {
      return new ChangeSetSummary(
          State.InProgress,
          members.isEmpty()
              ? "No work has the labels yet."
              : "Only %d of the %d expected members exist.".formatted(members.size(), expected),
          members);
    }
    State state = stateOf(members.get(0));
    List<String> names =
        members.stream()
            .filter(work -> stateOf(work) == state)
            .map(ChangeSetSummary::name)
            .toList();
    String listedNames =
        names.stream().limit(NAMES_SHOWN).collect(joining(", "))
            + (names.size() > NAMES_SHOWN
                ? " and %d more".formatted(names.size() - NAMES_SHOWN)
                : "");
    return new ChangeSetSummary(
        state,
        switch (state) {
          case InProgress -> "In progress: " + listedNames + ".";
          case Failed -> "Failed, cancelled or reverted: " + listedNames + ".";
          case ActionRequired -> "Waiting for a person: " + listedNames + ".";
          case Succeeded -> "Every member has completed.";
        },
        members);
  }

  /**
   * Returns one member's state. Work with {@code cutover.hold} is in progress until it is verified,
   * and needs a person from then on.
   */
  public static State stateOf(Work work) {
    WorkStatus status = work.getStatus();
    if (!StatusMapper.isCurrent(work)) {
      return State.InProgress;
    }
    if (StatusMapper.isFromNewerVersion(status)) {
      return State.ActionRequired;
    }
    Phase phase = StatusMapper.phase(status);
    if ((phase == Phase.Completed || work instanceof Backup)
        && Condition.Type.Ready.holdsIn(status.conditions())) {
      return State.Succeeded;
    }
    if (phase.isFinal()) {
      return Condition.Type.Reconciling.holdsIn(status.conditions())
          ? State.InProgress
          : State.Failed;
    }
    boolean held =
        work.getSpec().cutover().hold() && Condition.Type.Verified.holdsIn(status.conditions());
    return held || !Condition.Type.Reconciling.holdsIn(status.conditions())
        ? State.ActionRequired
        : State.InProgress;
  }

  /** Returns {@code Kind/name}, as kubectl accepts it. */
  public static String name(HasMetadata work) {
    return work.getKind() + "/" + work.getMetadata().getName();
  }

  public static ChangeSetStatus.Member describe(Work work) {
    return new ChangeSetStatus.Member(
        work.getKind(),
        work.getMetadata().getName(),
        work.getSpec().keyspaces().get(0),
        work.getMetadata().getLabels().get(Names.ENVIRONMENT_LABEL),
        requireNonNullElse(work.getStatus().phase(), Phase.Pending.name()),
        stateOf(work).name());
  }

  /** Returns how many members have succeeded, such as {@code 2/5}. */
  public String succeeded() {
    return members.stream().filter(work -> stateOf(work) == State.Succeeded).count()
        + "/"
        + members.size();
  }
}
