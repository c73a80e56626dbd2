package io.tablewright.operator.reconcile;

import static java.util.stream.Collectors.joining;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Namespace;
import io.tablewright.api.Backup;
import io.tablewright.api.Condition;
import io.tablewright.api.Restore;
import io.tablewright.api.ShardMove;
import io.tablewright.api.StorageWorkSpec;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.transfer.checkpoint.Checkpoint;
import io.tablewright.transfer.progress.Phase;
import java.time.Instant;

/**
 * Decides when to give up cleaning up after work whose namespace is being deleted. Its Keyspaces
 * and Secrets go with the namespace and cannot be created there again, so a cleanup that has lost
 * its credentials would otherwise block the deletion for good.
 */
record NamespaceDeletion(Cluster cluster) {
  /**
   * Whether a problem still blocks the cleanup at the timeout, which counts from the deletion of
   * the namespace. A cleanup that is only slow is waited for.
   */
  boolean shouldGiveUp(Work work) {
    if (!work.isMarkedForDeletion() || !isBlocked(work.getStatus()) || mayRefuseWrites(work)) {
      return false;
    }
    if (!hasTimedOut(work)) {
      return false;
    }
    Namespace namespace =
        cluster.client().namespaces().withName(work.getMetadata().getNamespace()).get();
    return namespace != null && namespace.isMarkedForDeletion() && hasTimedOut(namespace);
  }

  private boolean hasTimedOut(HasMetadata deleted) {
    return Instant.parse(deleted.getMetadata().getDeletionTimestamp())
        .plus(cluster.settings().namespaceDeletionTimeout())
        .isBefore(Instant.now());
  }

  /** The reason of Ready is the phase, unless there is a problem. */
  private static boolean isBlocked(WorkStatus status) {
    return !StatusMapper.isFromNewerVersion(status)
        && !StatusMapper.hasEnded(status)
        && Condition.Type.Ready.in(status.conditions())
            .filter(ready -> !ready.reason().equals(status.phase()))
            .isPresent();
  }

  /**
   * Whether a fence or a guard trigger may be up. The servers cannot be asked, so any attempt to
   * cut over counts. So does verified work without a hold, whose process may have died between
   * starting an attempt and storing that.
   */
  private static boolean mayRefuseWrites(Work work) {
    if (work.getSpec() instanceof StorageWorkSpec) {
      return false;
    }
    WorkStatus status = work.getStatus();
    return StatusMapper.phase(status) == Phase.CuttingOver
        || (status.cutover() != null && status.cutover().attempts() > 0)
        || (Condition.Type.Verified.holdsIn(status.conditions())
            && !work.getSpec().cutover().hold());
  }

  /** Says what stays on the servers, and how to remove it. */
  static String describeLeftovers(Work work) {
    WorkStatus status = work.getStatus();
    String leftovers =
        Checkpoint.parse(StatusMapper.jobStatus(status).checkpoint())
            .map(
                checkpoint ->
                    "Left on %s: the tables and triggers named _tw_%s_*, and the work's rows and claims in the ledger."
                        .formatted(
                            checkpoint.databases().stream()
                                .map(Checkpoint.DatabaseIdentity::address)
                                .collect(joining(", ")),
                            checkpoint.work()))
            .orElse(
                "%s and the work's rows and claims in the ledger are left in the databases of Keyspace %s."
                    .formatted(
                        work instanceof Restore
                            ? "Tables named _tw_*"
                            : work instanceof Backup
                                ? "The backup's files stay,"
                                : "The copy had not started, so at most empty tables",
                        String.join(" and ", work.getSpec().keyspaces())));
    return "Gave up cleaning up, because the namespace is being deleted. %s%s To remove them, create the namespace again and apply the same manifests with cancel: true. The cleanup was blocked by: %s"
        .formatted(
            leftovers,
            work instanceof ShardMove
                ? " The targets also keep the tables and rows that were copied."
                : "",
            status.message());
  }
}
