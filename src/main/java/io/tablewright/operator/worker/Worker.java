package io.tablewright.operator.worker;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.api.Names;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.common.Problem;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.binding.runner.LocalRunner;
import io.tablewright.transfer.progress.JobStatus;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The process of one Job. It runs one resource's work as the operator would, and posts the status
 * to its {@link WorkerConfigMap}, which it has no right to write itself.
 *
 * <p>The mailbox is its Lease. It stops when another worker has claimed that or the operator has
 * removed it, and pauses when it cannot post. What makes a deposed worker harmless is the epoch.
 */
public final class Worker implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Worker.class);
  private static final Duration GLANCE = Duration.ofMillis(50);

  private final Cluster cluster;
  private final String address;
  private final String identity = UUID.randomUUID().toString();
  private final Semaphore news = new Semaphore(0);
  private boolean claimed;
  private volatile long posted = System.nanoTime();
  private volatile @Nullable LocalRunner run;

  public Worker(Cluster cluster, String address) {
    this.cluster = cluster;
    this.address = address;
  }

  /** Returns whether there is more to do. */
  public boolean poll() {
    try {
      WorkerConfigMap mailbox = ownMailbox().orElse(null);
      if (mailbox == null) {
        LOG.info("This worker has been dismissed or replaced");
        return false;
      }
      Work work = mailbox.workReference().read(cluster.client());
      if (work == null || (work.isMarkedForDeletion() && !work.hasFinalizer(Names.FINALIZER))) {
        LOG.warn("The resource is gone. What it created stays on its servers.");
        cluster.client().resource(mailbox.map()).delete();
        return false;
      }
      return serve(mailbox, work);
    } catch (KubernetesClientException e) {
      LOG.warn("Waiting for the API server: {}", ApiErrors.rootMessage(e));
      if (System.nanoTime() - posted
          > cluster.settings().leaderElection().renewDeadline().toNanos()) {
        pause();
      }
      return true;
    }
  }

  private Optional<WorkerConfigMap> ownMailbox() {
    return WorkerConfigMap.find(cluster, address.split("/", 2)[0])
        .filter(
            mailbox ->
                mailbox.address().equals(address)
                    && (!claimed || mailbox.worker().equals(identity)));
  }

  private boolean serve(WorkerConfigMap found, Work work) {
    KubernetesClient client = cluster.client();
    // The last report is never older than the status, and has the conditions' times.
    found.report(client).ifPresent(work::replaceStatus);
    WorkStatus last = work.getStatus();
    if (StatusMapper.isFromNewerVersion(last) || (last.change() != null && StatusMapper.hasEnded(last))) {
      return false;
    }
    WorkerConfigMap mailbox = run != null ? found : post(found, null);
    if (last.change() == null) {
      return true; // The status was lost before the first report, and the operator writes it again.
    }
    WorkStatus status = follow(work, last);
    post(mailbox, status);
    return !StatusMapper.hasEnded(status);
  }

  private WorkStatus follow(Work work, WorkStatus last) {
    String change = cluster.changeDigest(work);
    LocalRunner running = run;
    if (running == null) {
      JobStatus previous = StatusMapper.jobStatus(last);
      work.replaceStatus(StatusMapper.started(work, change, previous, null));
      try {
        running = new LocalRunner(cluster, work, cluster.jobInputs(work), previous, news::release);
      } catch (Problem problem) {
        return StatusMapper.started(
            work, change, previous, Problem.stall(problem.reason(), problem.getMessage()));
      }
      run = running;
    }
    WorkStatus status = running.follow(work, change);
    running.flushEvents();
    return status;
  }

  private WorkerConfigMap post(WorkerConfigMap mailbox, @Nullable WorkStatus status) {
    long sent = System.nanoTime();
    WorkerConfigMap written = mailbox.write(cluster.client(), identity, status);
    claimed = true;
    posted = sent;
    return written;
  }

  /** Waits for news or the next poll. Returns false as soon as the process is told to stop. */
  public boolean awaitNextPoll(BooleanSupplier stopping) throws InterruptedException {
    long end = System.nanoTime() + cluster.settings().pollInterval().toNanos();
    boolean woken = false;
    while (!woken && !stopping.getAsBoolean() && System.nanoTime() - end < 0) {
      woken = news.tryAcquire(GLANCE.toMillis(), TimeUnit.MILLISECONDS);
    }
    news.drainPermits();
    return !stopping.getAsBoolean();
  }

  private void pause() {
    LocalRunner running = run;
    run = null;
    if (running != null) {
      running.close();
      running.flushEvents();
    }
  }

  /** Lets a cutover end, and leaves the last checkpoint for the next worker. */
  @Override
  public void close() {
    LocalRunner running = run;
    pause();
    try {
      WorkerConfigMap mailbox = running == null ? null : ownMailbox().orElse(null);
      Work work = mailbox == null ? null : mailbox.workReference().read(cluster.client());
      if (running != null
          && mailbox != null
          && work != null
          && mailbox.report(cluster.client()).filter(StatusMapper::hasEnded).isEmpty()) {
        post(mailbox, running.status(work));
      }
    } catch (KubernetesClientException e) {
      LOG.warn("The last checkpoint was not stored: {}", ApiErrors.rootMessage(e));
    }
  }
}
