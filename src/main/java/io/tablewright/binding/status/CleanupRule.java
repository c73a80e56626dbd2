package io.tablewright.binding.status;

import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.Set;

/**
 * Decides from a stored resource whether its expired retained tables may be dropped. The expiry in
 * the ledger is not enough, because the spec may ask for a revert or a longer {@code retain} that
 * no process has acted on yet.
 */
public final class CleanupRule {
  private CleanupRule() {}

  /**
   * For a resource in a cluster, where {@code status.retention} shows the {@code retain} that the
   * ledger has.
   */
  public static boolean allowsInCluster(Work work) {
    if (!isSpecApplied(work)) {
      return false;
    }
    WorkStatus.Retention retention = work.getStatus().retention();
    return retention == null
        ? Set.of(Phase.Failed, Phase.Cancelled).contains(StatusMapper.phase(work.getStatus()))
        : retention.retain().equals(work.getSpec().retain());
  }

  /** For a resource in the command line's state folder, which has no {@code status.retention}. */
  public static boolean allowsStandalone(Work work) {
    return isSpecApplied(work) && StatusMapper.hasEnded(work.getStatus());
  }

  private static boolean isSpecApplied(Work work) {
    return !StatusMapper.isFromNewerVersion(work.getStatus())
        && StatusMapper.isCurrent(work)
        && StatusMapper.phase(work.getStatus()) != Phase.Reverting
        && !NextAction.wantsRevert(work);
  }
}
