package io.tablewright.operator.worker;

import static java.util.Objects.requireNonNull;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.api.Names;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.hook.StatusHook;
import io.tablewright.binding.hook.StatusHookQueue;
import io.tablewright.binding.runner.StatusStore;
import io.tablewright.binding.status.Conditions;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.common.Problem;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.kube.ResourceLog;
import io.tablewright.operator.metrics.StepTimings;
import io.tablewright.operator.runner.InProcessRunner;
import io.tablewright.transfer.progress.JobStatus;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The process of one worker Job. It drives one resource's work with an {@link InProcessRunner}, as
 * the operator would. It may not write the resource's status, so it reports that through its {@link
 * WorkerConfigMap}.
 *
 * <p>The ConfigMap also acts as the worker's lease. The worker exits when another worker has
 * claimed the ConfigMap or the operator has deleted it, and stops its runner while it cannot write
 * to it. Safety does not depend on that: the ledger's epoch stops a replaced worker from writing.
 */
public final class Worker implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Worker.class);
  private static final Duration STOP_CHECK_INTERVAL = Duration.ofMillis(50);

  private final Cluster cluster;
  private final String address;
  private final String identity = UUID.randomUUID().toString();
  private final Semaphore statusChanges = new Semaphore(0);
  private boolean claimed;
  private boolean reportedEnd;
  private volatile long lastWriteNanos = System.nanoTime();
  private volatile @Nullable InProcessRunner runner;

  /** The totals that earlier workers stored, plus what this worker has measured. */
  private final AtomicReference<StepTimings> timings = new AtomicReference<>(StepTimings.NONE);

  public Worker(Cluster cluster, String address) {
    this.cluster = cluster;
    this.address = address;
  }

  /**
   * Reads the resource, polls the runner and reports its status. Returns false when the worker
   * should exit.
   */
  public boolean poll() {
    try {
      WorkerConfigMap configMap = ownConfigMap().orElse(null);
      if (configMap == null) {
        LOG.info("This worker is exiting: its ConfigMap was deleted, or claimed by another worker");
        return false;
      }
      Work work = configMap.workReference().read(cluster.client());
      if (work == null || (work.isMarkedForDeletion() && !work.hasFinalizer(Names.FINALIZER))) {
        LOG.warn("The resource is gone. What it created stays on its servers.");
        cluster.client().resource(configMap.map()).delete();
        return false;
      }
      return serve(configMap, work);
    } catch (KubernetesClientException e) {
      LOG.warn("Waiting for the API server: {}", ApiErrors.rootMessage(e));
      if (System.nanoTime() - lastWriteNanos
          > cluster.settings().leaderElection().renewDeadline().toNanos()) {
        stopRunner();
      }
      return true;
    }
  }

  private Optional<WorkerConfigMap> ownConfigMap() {
    return WorkerConfigMap.find(cluster, address.split("/", 2)[0])
        .filter(
            configMap ->
                configMap.address().equals(address)
                    && (!claimed || configMap.worker().equals(identity)));
  }

  private boolean serve(WorkerConfigMap found, Work work) {
    KubernetesClient client = cluster.client();
    // The last report is never older than the resource's status, and has the conditions' transition
    // times.
    found.report(client).ifPresent(work::replaceStatus);
    WorkStatus last = work.getStatus();
    if (StatusMapper.isFromNewerVersion(last)
        || (last.change() != null && StatusMapper.hasEnded(last))) {
      return false;
    }
    WorkerConfigMap configMap = runner != null ? found : report(found, null);
    if (last.change() == null) {
      return true; // The status was lost before the first report. The operator will write it again.
    }

    pollRunner(work, last, status -> report(configMap, status));
    return !reportedEnd;
  }

  /** Polls the runner, and first starts it from the last status if there is none. */
  private void pollRunner(Work work, WorkStatus last, StatusStore store) {
    String change = cluster.changeDigest(work);
    InProcessRunner running = runner;
    if (running == null) {
      JobStatus previous = StatusMapper.jobStatus(last);
      work.replaceStatus(StatusMapper.started(work, change, previous, null));
      try {
        running =
            new InProcessRunner(
                cluster,
                work,
                cluster.jobInputs(work),
                previous,
                cluster.live(work),
                statusChanges::release,
                measured -> timings.accumulateAndGet(measured, StepTimings::plus));
      } catch (Problem problem) {
        WorkStatus blocked =
            StatusMapper.started(
                work, change, previous, problem.withSeverity(Problem.Severity.NEEDS_ACTION));
        store.save(blocked);
        if (Conditions.readyReasonChanged(last.conditions(), blocked.conditions())) {
          StatusHook.reportWithoutRunner(work, blocked, cluster.hookSender(work));
        }
        return;
      }
      runner = running;
      ResourceLog.info(work, "Running the job in this worker, from phase " + previous.phase());
    }
    running.poll(work, change, store);
  }

  /** Writes the status to the ConfigMap. Without a status, it only claims the ConfigMap. */
  private WorkerConfigMap report(WorkerConfigMap configMap, @Nullable WorkStatus status) {
    if (!claimed) {
      // No runner starts before the claim, so this overwrites no measurement.
      timings.set(configMap.timings());
    }
    long sent = System.nanoTime();
    WorkerConfigMap written =
        configMap.write(cluster.client(), identity, status, requireNonNull(timings.get()));
    claimed = true;
    reportedEnd = status != null && StatusMapper.hasEnded(status);
    lastWriteNanos = sent;
    return written;
  }

  /**
   * Waits until the job's status changes or the poll interval has passed. Returns false as soon as
   * the process is told to stop.
   */
  public boolean awaitNextPoll(BooleanSupplier stopping) throws InterruptedException {
    long end = System.nanoTime() + cluster.settings().pollInterval().toNanos();
    boolean woken = false;
    while (!woken && !stopping.getAsBoolean() && System.nanoTime() - end < 0) {
      woken = statusChanges.tryAcquire(STOP_CHECK_INTERVAL.toMillis(), TimeUnit.MILLISECONDS);
    }
    statusChanges.drainPermits();
    return !stopping.getAsBoolean();
  }

  private void stopRunner() {
    InProcessRunner running = runner;
    runner = null;
    if (running != null) {
      running.close();
      running.flushEvents();
    }
  }

  /**
   * Stops the runner, after any cutover under way, and reports the last checkpoint for the next
   * worker.
   */
  @Override
  public void close() {
    InProcessRunner running = runner;
    stopRunner();
    try {
      WorkerConfigMap configMap = running == null ? null : ownConfigMap().orElse(null);
      Work work = configMap == null ? null : configMap.workReference().read(cluster.client());
      if (running != null
          && configMap != null
          && work != null
          && configMap.report(cluster.client()).filter(StatusMapper::hasEnded).isEmpty()) {
        report(configMap, running.status(work));
      }
    } catch (KubernetesClientException e) {
      LOG.warn("The last checkpoint was not stored: {}", ApiErrors.rootMessage(e));
    }
    StatusHookQueue.INSTANCE.awaitBeforeExit();
  }
}
