package io.tablewright.binding.status;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.Condition;
import io.tablewright.api.Names;
import io.tablewright.api.PlanStatus;
import io.tablewright.api.Work;
import io.tablewright.api.WorkSpec;
import io.tablewright.api.WorkStatus;
import io.tablewright.common.Digests;
import io.tablewright.common.Reason;
import io.tablewright.transfer.progress.Phase;

/** What becomes of work that has no runner in this process. */
public enum NextAction {
  /** It has ended, or waits for an edit. */
  IDLE,
  /** It starts from nothing, once its Keyspaces are Ready and it is its turn. */
  START,
  /**
   * It may hold something on a server, even a fence, so it goes on whatever its Keyspaces'
   * conditions say.
   */
  RESUME,
  /** It is complete, and is to be taken back. */
  REVERT,
  /** It is known to have created nothing, so it is cancelled without asking a server. */
  ABANDON,
  /** A newer operator wrote its status. */
  LEAVE_ALONE;

  /** {@code change} is a digest of what the work now asks for. */
  public static NextAction next(Work work, String change) {
    WorkStatus status = work.getStatus();
    if (StatusMapper.isFromNewerVersion(status)) {
      return LEAVE_ALONE;
    }
    WorkSpec spec = work.getSpec();
    boolean edited = status.change() != null && !status.change().equals(change);
    boolean again = spec.attempt() > status.attempt();
    boolean cancelling = isCancelling(work);
    return switch (StatusMapper.phase(status)) {
      case Completed, Reverted ->
          cancelling
              ? IDLE
              : edited || (again && spec.repeats() && !spec.reverts())
                  ? START
                  : wantsRevert(work) ? REVERT : IDLE;
      case Failed, Cancelled -> (edited || again) && !cancelling ? START : IDLE;
      case Reverting -> RESUME;
      case Pending, Copying, Streaming, Verifying, AwaitingCutover, CuttingOver -> {
        if (StatusMapper.awaitsConsent(status)) {
          yield cancelling
              ? ABANDON
              : edited || !StatusMapper.isCurrent(work) || isAnswered(work) ? START : IDLE;
        }
        // The finalizer tells that work had started, even where its status was lost.
        yield status.frozen() || work.hasFinalizer(Names.FINALIZER) ? RESUME : START;
      }
    };
  }

  /** The answer may have come while the runner was ending. */
  private static boolean isAnswered(Work work) {
    PlanStatus plan = work.getStatus().plan();
    WorkSpec spec = work.getSpec();
    return Condition.Type.Stalled.in(work.getStatus().conditions())
            .orElseThrow()
            .reason()
            .equals(Reason.UnsafeChange.name())
        ? spec.allowUnsafe()
        : !spec.approval().required()
            || (plan != null
                && plan.hash()
                    .equalsIgnoreCase(requireNonNullElse(spec.approval().plan(), "").strip()));
  }

  /** A revert that has stopped is tried again after any edit. */
  public static boolean wantsRevert(Work work) {
    return work.getSpec().reverts()
        && !isCancelling(work)
        && StatusMapper.phase(work.getStatus()) == Phase.Completed
        && (!StatusMapper.isCurrent(work)
            || !Condition.Type.Stalled.holdsIn(work.getStatus().conditions()));
  }

  public static boolean isCancelling(Work work) {
    return work.getSpec().cancel() || work.isMarkedForDeletion();
  }

  /** A digest of the fields that are frozen while work runs. */
  public static String frozenChange(Work work) {
    return Digests.of(work.getSpec().change());
  }
}
