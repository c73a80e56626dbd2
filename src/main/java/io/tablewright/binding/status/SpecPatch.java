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
 * The edit that lets waiting work continue: resume, allow, approve, retry or release the cutover.
 *
 * @param spec the fields to merge into the resource's spec
 */
public record SpecPatch(Map<String, Object> spec) {
  /**
   * Returns the edit that the work waits for. Empty if it waits for none, or for one that only its
   * author can write, such as corrected SQL.
   */
  public static Optional<SpecPatch> of(Work work) {
    WorkStatus status = work.getStatus();
    String reason = Condition.Type.Ready.in(status.conditions()).map(Condition::reason).orElse("");
    PlanStatus plan = status.plan();
    Map<String, Object> spec = Map.of();
    if (reason.equals(StatusMapper.SUSPENDED_REASON)) {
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
    return Optional.of(new SpecPatch(spec)).filter(patch -> !patch.spec.isEmpty());
  }

  public static SpecPatch retry(Work work) {
    return new SpecPatch(
        new TreeMap<>(Map.of("attempt", work.getSpec().attempt() + 1, "cancel", false)));
  }

  /**
   * Returns the kubectl command that applies this patch. Resource names and plan hashes need no
   * shell quoting.
   */
  public String command(Work work) {
    return "kubectl -n %s patch %s %s --type=merge -p '%s'"
        .formatted(
            work.getMetadata().getNamespace(),
            work.getKind().toLowerCase(Locale.ROOT),
            work.getMetadata().getName(),
            Json.write(Map.of("spec", spec)));
  }
}
