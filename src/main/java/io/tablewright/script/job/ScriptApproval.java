package io.tablewright.script.job;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.script.history.ShardHistory;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.plan.ApprovalCheck;
import io.tablewright.transfer.plan.Plan;

/**
 * Applies {@code allowUnsafe} and the approval to one script, which a version may have for itself.
 */
final class ScriptApproval {
  private ScriptApproval() {}

  static void require(ShardHistory history, ScriptRecord record, Plan plan, Controls controls) {
    try {
      ApprovalCheck.require(plan, history.approvalOf(record, controls.approval(), plan.hash()));
    } catch (Problem refusal) {
      if (record.file.isEmpty() || !ApprovalCheck.isApprovalReason(refusal.reason())) {
        throw refusal;
      }
      throw refusal
          .withContext("%s is next.".formatted(record.file))
          .withRemedy(
              refusal.reason() == Reason.UnsafeChange
                  ? "Add \"%s\" to versionsFrom.allowUnsafe to go on.".formatted(record.version)
                  : "Read status.plan, then add \"%s\": \"%s\" to versionsFrom.approvals."
                      .formatted(record.version, plan.hash()));
    }
  }
}
