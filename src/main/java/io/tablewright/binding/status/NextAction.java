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

/**
 * Decides from a resource's spec and stored status what to do with work that has no runner in this
 * process. The operator and the command line both follow this decision.
 */
public enum NextAction {
  /** The work has ended, or waits for an edit. */
  IDLE,
  /**
   * The work starts from the beginning, once its Keyspaces are Ready and no other work is ahead of
   * it.
   */
  START,
  /**
   * The work was interrupted. It may have left objects on a server, even a fence, so it resumes
   * whether or not its Keyspaces are Ready.
   */
  RESUME,
  /** The work is complete, and its spec asks for a revert. */
  REVERT,
  /** The work has created nothing, so it is cancelled without connecting to a server. */
  ABANDON,
  /** A newer version of Tablewright wrote the status, and this version must not act on it. */
  LEAVE_ALONE;

  /** Decides what to do. {@code change} is the digest of the change that the spec now asks for. */
  public static NextAction next(Work work, String change) {
    WorkStatus status = work.getStatus();
    if (StatusMapper.isFromNewerVersion(status)) {
      return LEAVE_ALONE;
    }
    WorkSpec spec = work.getSpec();
    boolean edited = status.change() != null && !status.change().equals(change);
    boolean attemptRaised = spec.attempt() > status.attempt();
    boolean cancelling = isCancelling(work);
    if (spec.listsVersions()
        && spec.reverts()
        && StatusMapper.isFinal(status)
        && StatusMapper.phase(status) != Phase.Completed) {
      // Removing the file that was reverted or cancelled must not revert the version before it.
      return attemptRaised && !cancelling ? START : IDLE;
    }
    return switch (StatusMapper.phase(status)) {
      case Completed, Reverted ->
          cancelling
              ? IDLE
              : edited || (attemptRaised && spec.repeats() && !spec.reverts())
                  ? START
                  : wantsRevert(work) ? REVERT : IDLE;
      case Failed, Cancelled -> (edited || attemptRaised) && !cancelling ? START : IDLE;
      case Reverting -> RESUME;
      case Pending, Copying, Streaming, Verifying, AwaitingCutover, CuttingOver -> {
        if (StatusMapper.awaitsApproval(status)) {
          yield cancelling
              ? ABANDON
              : edited || !StatusMapper.isCurrent(work) || hasApproval(work) ? START : IDLE;
        }
        // The finalizer shows that the work had started, even if its status was lost.
        yield status.frozen() || work.hasFinalizer(Names.FINALIZER) ? RESUME : START;
      }
    };
  }

  /**
   * Whether the spec already has the {@code allowUnsafe} or the approval that the work waits for.
   * That edit may have arrived while the runner was ending.
   */
  private static boolean hasApproval(Work work) {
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

  /**
   * Whether completed work is to be reverted now. A revert that has failed is retried after any
   * edit of the spec.
   */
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
  public static String frozenFieldsDigest(Work work) {
    return Digests.of(work.getSpec().change());
  }
}
