package io.tablewright.operator.reconcile;

import static java.util.Objects.requireNonNull;

import io.fabric8.kubernetes.client.KubernetesClientException;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.tablewright.api.Work;
import io.tablewright.binding.spec.JobInputs;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.operator.kube.ResourceLog;
import io.tablewright.operator.kube.WorkStore;
import io.tablewright.operator.leader.LeaderElection;
import io.tablewright.operator.metrics.StepTimings;
import io.tablewright.operator.runner.InProcessRunner;
import io.tablewright.operator.runner.RunnerHandle;
import io.tablewright.operator.schedule.ServerSlots;
import io.tablewright.operator.worker.RemoteRunner;
import io.tablewright.operator.worker.WorkerJobs;
import io.tablewright.transfer.progress.JobStatus;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The runners of one kind of work, each with its slot on the servers.
 *
 * <p>Lock order: this object's monitor, which keeps a runner from starting during shutdown, comes
 * before any lock of a runner.
 */
final class RunningWork<W extends Work> {
  private static final Logger LOG = LoggerFactory.getLogger(RunningWork.class);
  private static final int LAST_WRITE_ATTEMPTS = 3;

  private final LeaderContext context;
  private final LeaderElection election;
  private final WorkStore<W> store;
  private final WorkerJobs workers;
  private final Consumer<ResourceID> wake;
  private final Map<ResourceID, ServerSlots.Slot> heldSlots = new ConcurrentHashMap<>();
  private final Map<ResourceID, RunnerHandle> runners = new ConcurrentHashMap<>();
  private volatile boolean shuttingDown;

  RunningWork(
      LeaderContext context, WorkStore<W> store, WorkerJobs workers, Consumer<ResourceID> wake) {
    this.context = context;
    this.store = store;
    this.workers = workers;
    this.wake = wake;
    election = context.election();
  }

  boolean has(ResourceID id) {
    return runners.containsKey(id);
  }

  boolean mayAct() {
    return !shuttingDown && election.isLeader();
  }

  /**
   * Adds the finalizer, freezes the change and starts a runner. Both writes fail if the spec was
   * edited meanwhile, so the runner gets exactly the frozen change.
   *
   * @param inputs may be null only with workers, which read their own
   */
  void launch(
      W work,
      String change,
      @Nullable JobInputs inputs,
      JobStatus previous,
      ServerSlots.Slot slot) {
    ResourceID id = ResourceID.fromResource(work);
    try {
      long ticket = StatusMapper.ticket(work);
      W withFinalizer = store.withFinalizer(work);
      W frozen =
          store.writeStatus(
              withFinalizer,
              StatusMapper.started(withFinalizer, change, previous, null).withTicket(ticket));
      synchronized (this) {
        if (mayAct()) {
          heldSlots.put(id, slot);
          runners.put(id, newRunner(id, frozen, inputs, previous));
        }
      }
    } finally {
      if (!has(id)) {
        slot.close();
      }
    }
  }

  private RunnerHandle newRunner(
      ResourceID id, W work, @Nullable JobInputs inputs, JobStatus previous) {
    ResourceLog.info(
        work,
        "Running the job %s, from phase %s"
            .formatted(workers.areEnabled() ? "in a worker" : "in this process", previous.phase()));
    String kind = work.getKind();
    Consumer<StepTimings> onTimed = timings -> context.histograms().add(kind, timings);
    return workers.areEnabled()
        ? new RemoteRunner(workers, work, onTimed)
        : new InProcessRunner(
            context.cluster(),
            work,
            requireNonNull(inputs),
            previous,
            context.cache().beside(work, Duration.ZERO),
            () -> wake.accept(id),
            onTimed);
  }

  /**
   * Passes the spec to the work's runner, and stores its status.
   *
   * @param onEnded is called once a final status is stored
   */
  void poll(W latest, String change, Runnable onEnded) {
    ResourceID id = ResourceID.fromResource(latest);
    RunnerHandle runner = requireNonNull(runners.get(id));
    W work = store.withFinalizer(latest);
    runner.poll(
        work,
        change,
        status -> {
          requireNonNull(heldSlots.get(id)).update(status);
          W stored = store.writeStatus(work, status);
          // The runner is dropped only after its final status is stored. Otherwise the work would
          // look
          // interrupted and run again.
          if (StatusMapper.hasEnded(status)) {
            onEnded.run();
            drop(id);
            runner.flushEvents();
            store.removeFinalizer(stored);
          }
        });
  }

  /** Stops the work's runner, if it has one. */
  void drop(ResourceID id) {
    RunnerHandle runner = runners.remove(id);
    if (runner != null) {
      requireNonNull(heldSlots.remove(id)).close();
      runner.close();
    }
  }

  /** Stops the runner of a resource that was removed without waiting for its finalizer. */
  void dropOrphanIf(ResourceID id, Predicate<RunnerHandle> condition) {
    RunnerHandle runner = runners.get(id);
    if (runner != null && condition.test(runner)) {
      drop(id);
      LOG.warn(
          "{}/{} is gone. What it created stays on its servers.",
          id.getNamespace().orElseThrow(),
          id.getName());
    }
  }

  /**
   * Prevents new runners from starting, and returns a task for each current runner that stops it.
   */
  synchronized List<Runnable> beginShutdown() {
    shuttingDown = true;
    List<Runnable> tasks = new ArrayList<>();
    runners.forEach((id, runner) -> tasks.add(() -> stopAndSaveStatus(id, runner)));
    return tasks;
  }

  private void stopAndSaveStatus(ResourceID id, RunnerHandle handle) {
    // A worker Job keeps running without the operator.
    if (!(handle instanceof InProcessRunner runner)) {
      return;
    }
    runner.close();
    for (int attempt = 1; attempt <= LAST_WRITE_ATTEMPTS && election.isLeader(); attempt++) {
      try {
        W work = store.read(id);
        if (work != null && runner.belongsTo(work)) {
          store.writeStatus(work, runner.status(work));
          runner.flushEvents();
        }
        return;
      } catch (KubernetesClientException e) {
        if (!ApiErrors.isConflict(e)) {
          LOG.warn(
              "The last checkpoint of {} was not stored: {}",
              id.getName(),
              ApiErrors.rootMessage(e));
          return;
        }
      }
    }
  }
}
