package io.tablewright.binding.status;

import io.tablewright.api.Condition;
import io.tablewright.api.PlanStatus;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.common.Json;
import io.tablewright.common.Reason;
import io.tablewright.transfer.progress.Phase;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * The edit of a spec that lets waiting work go on.
 *
 * @param spec what is merged into it
 */
public record SpecPatch(Map<String, Object> spec) {
  /** Nothing where the work waits for no edit, or for one that only its author can make. */
  public static Optional<SpecPatch> of(Work work) {
    WorkStatus status = work.getStatus();
    String reason = Condition.Type.Ready.in(status.conditions()).map(Condition::reason).orElse("");
    PlanStatus plan = status.plan();
    Map<String, Object> spec = Map.of();
    if (reason.equals("Suspended")) {
      spec = Map.of("suspend", false);
    } else if (reason.equals(Reason.UnsafeChange.name())) {
      spec = Map.of("allowUnsafe", true);
    } else if (reason.equals(Reason.ApprovalRequired.name()) && plan != null) {
      spec = Map.of("approval", Map.of("plan", plan.hash()));
    } else if (Set.of(Phase.Failed.name(), Phase.Cancelled.name())
        .contains(String.valueOf(status.phase()))) {
      spec = retry(work).spec();
    } else if (work.getSpec().cutover().hold()
        && !StatusMapper.isFromNewerVersion(status)
        && !StatusMapper.phase(status).isFinal()) {
      spec = Map.of("cutover", Map.of("hold", false));
    }
    return Optional.of(new SpecPatch(spec)).filter(release -> !release.spec.isEmpty());
  }

  public static SpecPatch retry(Work work) {
    return new SpecPatch(
        new TreeMap<>(Map.of("attempt", work.getSpec().attempt() + 1, "cancel", false)));
  }

  /** The names of resources and the hash of a plan need no quoting. */
  public String command(Work work) {
    return "kubectl -n %s patch %s %s --type=merge -p '%s'"
        .formatted(
            work.getMetadata().getNamespace(),
            work.getKind().toLowerCase(Locale.ROOT),
            work.getMetadata().getName(),
            Json.write(Map.of("spec", spec)));
  }
}
