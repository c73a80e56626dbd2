package io.tablewright.transfer.plan;

import static java.util.stream.Collectors.joining;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.transfer.control.Controls;

/** What a plan needs from a person before it is carried out. */
public final class ApprovalCheck {
  private static final int SENTENCES_SHOWN = 10;

  private ApprovalCheck() {}

  public static boolean isAskedBy(Reason reason) {
    return reason == Reason.UnsafeChange || reason == Reason.ApprovalRequired;
  }

  public static void require(Plan plan, Controls controls) {
    if (!plan.unsafe().isEmpty() && !controls.approval().allowUnsafe()) {
      int more = plan.unsafe().size() - SENTENCES_SHOWN;
      throw Problem.stall(
          Reason.UnsafeChange,
          plan.unsafe().stream().limit(SENTENCES_SHOWN).collect(joining(" "))
              + (more > 0 ? " There are " + more + " more." : "")
              + " Set allowUnsafe to true to go on.");
    }
    String approved = controls.approval().planHash();
    if (approved != null
        && !approved.strip().equalsIgnoreCase(plan.hash())
        && !plan.hash().equals(Plan.NONE.hash())) {
      throw Problem.stall(
          Reason.ApprovalRequired,
          (approved.isBlank() ? "" : "The plan is not the one that was approved. ")
              + "Read status.plan, then set approval.plan to \"%s\".".formatted(plan.hash()));
    }
  }
}
