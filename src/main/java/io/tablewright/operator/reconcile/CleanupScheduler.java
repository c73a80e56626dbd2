package io.tablewright.operator.reconcile;

import io.tablewright.api.Work;
import io.tablewright.binding.status.CleanupRule;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.leader.LeaderElection;
import io.tablewright.operator.threads.OperatorThreads;
import io.tablewright.transfer.retention.RetentionCleanup;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Drops the expired retained tables of each Keyspace's shards in the background, one database at a
 * time on each server.
 *
 * <p>Lock order: a server's lock is held throughout its cleanup, and is never taken while another
 * lock is held.
 */
final class CleanupScheduler {
  private static final Logger LOG = LoggerFactory.getLogger(CleanupScheduler.class);
  private static final Pattern KUBERNETES_NAME = Pattern.compile("[a-z0-9]([-a-z0-9.]*[a-z0-9])?");

  private final Cluster cluster;
  private final LeaderElection election;
  private final Set<String> pendingDatabases = ConcurrentHashMap.newKeySet();
  private final Map<String, Object> serverLocks = new ConcurrentHashMap<>();

  CleanupScheduler(Cluster cluster, LeaderElection election) {
    this.cluster = cluster;
    this.election = election;
  }

  /**
   * Queues a cleanup of the shard's database, unless one is queued or running, and returns at once.
   * {@code server} is the UUID of the shard's server.
   */
  void schedule(Endpoint shard, String server) {
    String database = server + "/" + shard.database();
    if (pendingDatabases.add(database)) {
      OperatorThreads.RETENTION_CLEANUP.execute(
          () -> {
            try {
              synchronized (serverLocks.computeIfAbsent(server, _uuid -> new Object())) {
                new RetentionCleanup(shard, work -> election.isLeader() && mayCleanUp(work)).run();
              }
            } catch (RuntimeException e) {
              LOG.warn(
                  "The retained tables of {} could not be dropped, and will be tried again: {}",
                  shard,
                  e instanceof SqlError sql
                      ? sql.toProblem().getMessage()
                      : ApiErrors.rootMessage(e));
            } finally {
              pendingDatabases.remove(database);
            }
          });
    }
  }

  /**
   * Whether the expired tables of this ledger entry may be dropped. They may if this operator
   * cannot see a resource for it; otherwise {@link CleanupRule} decides.
   */
  private boolean mayCleanUp(WorkId id) {
    if (!cluster.watches(id.namespace())
        || !KUBERNETES_NAME.matcher(id.namespace()).matches()
        || !KUBERNETES_NAME.matcher(id.name()).matches()) {
      return true;
    }

    Work work =
        cluster
            .client()
            .resources(Work.named(id.kind()))
            .inNamespace(id.namespace())
            .withName(id.name())
            .get();
    return work == null || CleanupRule.allowsInCluster(work);
  }
}
