package io.tablewright.operator.leader;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.extended.leaderelection.LeaderCallbacks;
import io.fabric8.kubernetes.client.extended.leaderelection.LeaderElectionConfig;
import io.fabric8.kubernetes.client.extended.leaderelection.LeaderElector;
import io.fabric8.kubernetes.client.extended.leaderelection.resourcelock.LeaderElectionRecord;
import io.fabric8.kubernetes.client.extended.leaderelection.resourcelock.LeaseLock;
import io.tablewright.operator.config.Settings;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.threads.OperatorThreads;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One attempt to lead: it stands by for the Lease, and is over once the Lease is lost or given up.
 *
 * <p>The Lease only keeps processes from taking work away from each other. Safety does not depend
 * on it: the ledger's epoch stops a former leader from writing.
 */
public final class LeaderElection implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LeaderElection.class);
  private static final String IDENTITY =
      requireNonNullElse(System.getenv("HOSTNAME"), "tablewright")
          + "_"
          + ProcessHandle.current().pid()
          + "_"
          + UUID.randomUUID();

  private final BooleanSupplier renewed;
  private final CompletableFuture<?> election;

  private LeaderElection(BooleanSupplier renewed, CompletableFuture<?> election) {
    this.renewed = renewed;
    this.election = election;
  }

  public static LeaderElection join(Cluster cluster) {
    Settings.Election settings = cluster.settings().leaderElection();
    if (!settings.enabled()) {
      return new LeaderElection(() -> true, new CompletableFuture<>());
    }
    Duration deadline = settings.renewDeadline();
    if (settings.retryPeriod().toMillis() <= 0
        || settings.retryPeriod().compareTo(deadline) >= 0
        || deadline.compareTo(settings.leaseDuration()) >= 0) {
      throw new IllegalArgumentException(
          "In tablewright.leader-election, retry-period must be above zero and below"
              + " renew-deadline, and that below lease-duration");
    }
    String namespace = cluster.operatorNamespace();
    TimedLock lock = new TimedLock(namespace, settings.name(), deadline);
    LOG.info("Standing by for the Lease {}/{}", namespace, settings.name());
    LeaderElectionConfig config =
        new LeaderElectionConfig(
            lock,
            settings.leaseDuration(),
            deadline,
            settings.retryPeriod(),
            new LeaderCallbacks(() -> {}, () -> {}, _leader -> {}),
            /* releaseOnCancel= */ true,
            settings.name());
    return new LeaderElection(
        lock::isFresh,
        new LeaderElector(cluster.client(), config, OperatorThreads.LEADER_ELECTION).start());
  }

  /**
   * Whether this process holds the Lease. The last renewal is timed by this process's own clock, so
   * the answer is false at once after a long freeze.
   */
  public boolean isLeader() {
    return !isOver() && renewed.getAsBoolean();
  }

  public boolean isOver() {
    return election.isDone();
  }

  /**
   * Releases the Lease if this process still holds it, so that a standby need not wait for it to
   * expire.
   */
  @Override
  public void close() {
    election.cancel(true);
  }

  /** A Lease lock that records when this process last renewed the Lease. */
  private static final class TimedLock extends LeaseLock {
    private final Duration deadline;
    private volatile long freshUntil = System.nanoTime();

    TimedLock(String namespace, String name, Duration deadline) {
      super(namespace, name, IDENTITY);
      this.deadline = deadline;
    }

    @Override
    public synchronized void create(KubernetesClient client, LeaderElectionRecord lease) {
      timed(lease, () -> super.create(client, lease));
    }

    @Override
    public synchronized void update(KubernetesClient client, LeaderElectionRecord lease) {
      timed(lease, () -> super.update(client, lease));
    }

    private void timed(LeaderElectionRecord lease, Runnable write) {
      long sent = System.nanoTime();
      write.run();
      freshUntil = IDENTITY.equals(lease.getHolderIdentity()) ? sent + deadline.toNanos() : sent;
    }

    boolean isFresh() {
      return System.nanoTime() - freshUntil < 0;
    }
  }
}
