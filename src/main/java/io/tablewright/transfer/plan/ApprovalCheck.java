package io.tablewright.transfer.plan;

import static java.util.stream.Collectors.joining;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.transfer.control.Controls;

/** Stops a plan that needs {@code allowUnsafe} or an approval which the user has not given. */
public final class ApprovalCheck {
  private static final int MAX_UNSAFE_SHOWN = 10;

  private ApprovalCheck() {}

  /** Whether the reason is one that {@link #require} throws. */
  public static boolean isApprovalReason(Reason reason) {
    return reason == Reason.UnsafeChange || reason == Reason.ApprovalRequired;
  }

  /** Stalls unless the controls allow the plan. A plan that changes nothing needs no approval. */
  public static void require(Plan plan, Controls.Approval approval) {
    if (!plan.unsafe().isEmpty() && !approval.allowUnsafe()) {
      int more = plan.unsafe().size() - MAX_UNSAFE_SHOWN;
      throw Problem.needsAction(
              Reason.UnsafeChange,
              plan.unsafe().stream().limit(MAX_UNSAFE_SHOWN).collect(joining(" "))
                  + (more > 0 ? " There are " + more + " more." : ""))
          .withRemedy("Set allowUnsafe to true to go on.");
    }
    String approved = approval.planHash();
    if (approved != null
        && !approved.strip().equalsIgnoreCase(plan.hash())
        && !plan.hash().equals(Plan.NONE.hash())) {
      throw Problem.needsAction(
              Reason.ApprovalRequired,
              approved.isBlank() ? "" : "The plan is not the one that was approved.")
          .withRemedy("Read status.plan, then set approval.plan to \"%s\".".formatted(plan.hash()));
    }
  }
}
