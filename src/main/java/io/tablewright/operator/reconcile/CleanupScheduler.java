package io.tablewright.operator.reconcile;

import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.status.NextAction;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.leader.LeaderElection;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.retention.RetentionCleanup;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Has the retained tables of Keyspaces dropped when their time has passed, one at a time on each
 * server.
 */
final class CleanupScheduler {
  private static final Logger LOG = LoggerFactory.getLogger(CleanupScheduler.class);
  private static final Pattern NAME = Pattern.compile("[a-z0-9]([-a-z0-9.]*[a-z0-9])?");

  private final Cluster cluster;
  private final LeaderElection leadership;
  private final Set<String> waiting = ConcurrentHashMap.newKeySet();
  private final Map<String, Object> servers = new ConcurrentHashMap<>();

  CleanupScheduler(Cluster cluster, LeaderElection leadership) {
    this.cluster = cluster;
    this.leadership = leadership;
  }

  /** Returns at once. {@code server} is the UUID of the shard's server. */
  void schedule(Endpoint shard, String server) {
    String database = server + "/" + shard.database();
    if (waiting.add(database)) {
      LeaderTerm.THREADS.execute(
          () -> {
            try {
              synchronized (servers.computeIfAbsent(server, _uuid -> new Object())) {
                new RetentionCleanup(shard, work -> leadership.isLeader() && isSettled(work)).run();
              }
            } catch (RuntimeException e) {
              LOG.warn(
                  "The retained tables of {} wait to be dropped: {}",
                  shard,
                  e instanceof SqlError sql
                      ? sql.toProblem().getMessage()
                      : ApiErrors.rootMessage(e));
            } finally {
              waiting.remove(database);
            }
          });
    }
  }

  /**
   * A longer retain or a revert may have been asked for while no operator was there to act on it.
   */
  private boolean isSettled(WorkId id) {
    if (!cluster.watches(id.namespace())
        || !NAME.matcher(id.namespace()).matches()
        || !NAME.matcher(id.name()).matches()) {
      return true;
    }

    Work work =
        cluster
            .client()
            .resources(Work.named(id.kind()))
            .inNamespace(id.namespace())
            .withName(id.name())
            .get();
    if (work == null) {
      return true;
    }
    WorkStatus status = work.getStatus();
    if (StatusMapper.isFromNewerVersion(status)
        || !StatusMapper.isCurrent(work)
        || StatusMapper.phase(status) == Phase.Reverting
        || NextAction.wantsRevert(work)) {
      return false;
    }
    WorkStatus.Retention retention = status.retention();
    return retention == null
        ? Set.of(Phase.Failed, Phase.Cancelled).contains(StatusMapper.phase(status))
        : retention.retain().equals(work.getSpec().retain());
  }
}
