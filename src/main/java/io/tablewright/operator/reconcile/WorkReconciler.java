package io.tablewright.operator.reconcile;

import static java.util.Objects.requireNonNull;

import io.fabric8.kubernetes.client.KubernetesClientException;
import io.javaoperatorsdk.operator.Operator;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.ControllerConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.tablewright.api.Condition;
import io.tablewright.api.Names;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.ShardMove;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.spec.JobInputs;
import io.tablewright.binding.status.Conditions;
import io.tablewright.binding.status.ControlsMapper;
import io.tablewright.binding.status.NextAction;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.common.Problem;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.kube.EventRecorder;
import io.tablewright.operator.kube.ResourceLog;
import io.tablewright.operator.kube.WorkStore;
import io.tablewright.operator.leader.LeaderElection;
import io.tablewright.operator.metrics.StepHistograms;
import io.tablewright.operator.metrics.StepTimings;
import io.tablewright.operator.runner.InProcessRunner;
import io.tablewright.operator.runner.RunnerHandle;
import io.tablewright.operator.schedule.ServerSlots;
import io.tablewright.operator.schedule.WorkQueue;
import io.tablewright.operator.worker.RemoteRunner;
import io.tablewright.operator.worker.WorkerJobs;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reconciles SchemaMigrations or ShardMoves: keeps one runner going for each unfinished resource,
 * and writes the runner's status to it. Each reconciliation does this:
 *
 * <ol>
 *   <li>Read the resource from the API server, not from the cache.
 *   <li>If it has a runner, poll that: pass on the spec and store the status. Once a final status
 *       is stored, drop the runner and remove the finalizer.
 *   <li>Otherwise do what {@link NextAction} says. Before a runner starts, the finalizer and a
 *       status that freezes the change are written, so that a successor knows to resume the work.
 * </ol>
 *
 * <p>The SDK never reconciles one resource on two threads at once. Lock order: this object's
 * monitor, which keeps a runner from starting during shutdown, comes before any lock of a runner.
 */
abstract class WorkReconciler<W extends Work> implements Reconciler<W> {
  private static final Logger LOG = LoggerFactory.getLogger(WorkReconciler.class);
  private static final int LAST_WRITE_ATTEMPTS = 3;

  private final Cluster cluster;
  private final WorkerJobs workers;
  private final WorkStore<W> store;
  private final LeaderElection election;
  private final ServerSlots slots;
  private final StepHistograms histograms;
  private final FinishedWorkMonitor finishedWork;
  private final Duration pollInterval;
  private final ReconcileTrigger<W> trigger = new ReconcileTrigger<>();
  private final Map<ResourceID, ServerSlots.Slot> heldSlots = new ConcurrentHashMap<>();
  private final Map<ResourceID, RunnerHandle> runners = new ConcurrentHashMap<>();
  private volatile boolean shuttingDown;

  WorkReconciler(
      Cluster cluster,
      Class<W> type,
      LeaderElection election,
      ServerSlots slots,
      StepHistograms histograms) {
    this.cluster = cluster;
    this.election = election;
    this.slots = slots;
    this.histograms = histograms;
    pollInterval = cluster.settings().pollInterval();
    finishedWork = new FinishedWorkMonitor(pollInterval);
    store = new WorkStore<>(cluster.client(), type);
    workers = new WorkerJobs(cluster);
  }

  /**
   * Reconciles SchemaMigrations. The SDK reads the kind from the type argument, so each kind needs
   * a subclass.
   */
  @ControllerConfiguration
  static final class Migrations extends WorkReconciler<SchemaMigration> {
    Migrations(
        Cluster cluster, LeaderElection election, ServerSlots slots, StepHistograms histograms) {
      super(cluster, SchemaMigration.class, election, slots, histograms);
    }
  }

  /** Reconciles ShardMoves. */
  @ControllerConfiguration
  static final class Moves extends WorkReconciler<ShardMove> {
    Moves(Cluster cluster, LeaderElection election, ServerSlots slots, StepHistograms histograms) {
      super(cluster, ShardMove.class, election, slots, histograms);
    }
  }

  void registerWith(Operator operator) {
    operator.register(
        this,
        settings ->
            cluster
                .limitToWatchedNamespaces(settings)
                .withTriggerReconcilerOnAllEvents(true)
                .withGenerationAware(false)
                .withOnUpdateFilter(
                    (now, before) -> !watchedFields(now).equals(watchedFields(before))));
  }

  /**
   * Returns the fields whose change triggers a reconciliation. The phase is one, so that a lost
   * status is noticed. Progress is not, or each status write would trigger the next.
   */
  private static List<Object> watchedFields(Work work) {
    return Arrays.asList(
        work.getMetadata().getUid(), work.getMetadata().getGeneration(), work.getStatus().phase());
  }

  @Override
  public List<EventSource<?, W>> prepareEventSources(EventSourceContext<W> context) {
    trigger.watch(context.getPrimaryCache());
    return List.of(trigger);
  }

  @Override
  public UpdateControl<W> reconcile(W cached, Context<W> context) {
    ResourceID id = ResourceID.fromResource(cached);
    UpdateControl<W> control = UpdateControl.noUpdate();
    if (context.isPrimaryResourceDeleted()) {
      dropOrphanedRunnerIf(id, runner -> runner.belongsTo(cached));
      finishedWork.forget(id);
      return control;
    }
    trigger.seen(cached);
    try {
      boolean pollAgain = shuttingDown || !election.isLeader() || reconcileOnce(id);
      return pollAgain ? control.rescheduleAfter(pollInterval) : control;
    } catch (RuntimeException e) {
      finishedWork.forget(id);
      return control.rescheduleAfter(ResourceLog.logFailureAndGetDelay(e, cached, pollInterval));
    }
  }

  /**
   * Reconciles the work once. Returns whether it must be polled again even if its resource does not
   * change, as do the methods for each action below.
   */
  private boolean reconcileOnce(ResourceID id) {
    W work = store.read(id);
    if (work == null || (work.isMarkedForDeletion() && !work.hasFinalizer(Names.FINALIZER))) {
      dropOrphanedRunnerIf(id, _runner -> true);
      return false;
    }
    dropOrphanedRunnerIf(id, runner -> !runner.belongsTo(work));
    RunnerHandle runner = runners.get(id);
    if (new NamespaceDeletion(cluster).shouldGiveUp(work)) {
      ResourceLog.warn(work, NamespaceDeletion.describeLeftovers(work));
      if (runner != null) {
        drop(id, runner);
      }
      workers.delete(work);
      store.removeFinalizer(work);
      return false;
    }
    String change = cluster.changeDigest(work);
    if (runner != null) {
      W withFinalizer = store.withFinalizer(work);
      runner.poll(withFinalizer, change, status -> saveStatus(id, withFinalizer, runner, status));
      return true;
    }
    NextAction action = NextAction.next(work, change);
    if (action != NextAction.RESUME
        && action != NextAction.LEAVE_ALONE
        && work.hasFinalizer(Names.FINALIZER)) {
      // The previous leader may have stored the final status and died before deleting the worker.
      workers.delete(work);
    }
    return switch (action) {
      case START -> start(id, work, change);
      case RESUME -> resume(id, work, change, StatusMapper.jobStatus(work.getStatus()));
      case REVERT ->
          resume(id, work, change, StatusMapper.jobStatus(work.getStatus()).startOfRevert());
      case IDLE -> refreshIdle(work);
      case ABANDON -> abandon(work, change);
      case LEAVE_ALONE -> {
        store.writeConditions(work, StatusMapper.newerVersionConditions(work));
        yield false;
      }
    };
  }

  /**
   * Starts new work once nothing is ahead of it. Work that is being cancelled or reverted skips the
   * queue.
   */
  private boolean start(ResourceID id, W work, String change) {
    boolean skipsQueue = NextAction.isCancelling(work) || work.getSpec().reverts();
    JobInputs inputs;
    ServerSlots.Slot slot;
    try {
      inputs = cluster.jobInputsOnceReady(work);
      if (!skipsQueue) {
        ControlsMapper.window(work.getSpec());
        WorkQueue queue = cluster.workQueue(work);
        queue.requireDependencies(work);
        queue.requireTurn(work);
      }
      slot = slots.take(work, inputs.job().endpoints(), skipsQueue);
    } catch (Problem problem) {
      return NextAction.isCancelling(work)
          ? abandon(work, change)
          : reportBlocked(work, StatusMapper.waiting(work, change, problem));
    }
    return launch(id, work, change, inputs, JobStatus.NEW, slot);
  }

  private boolean resume(ResourceID id, W work, String change, JobStatus previous) {
    JobInputs inputs;
    try {
      inputs = cluster.jobInputs(work);
    } catch (Problem problem) {
      if (workers.existsFor(work)) {
        // The worker may still have the credentials, and its report says if it has not.
        return launch(id, work, change, null, previous, slots.take(work, List.of(), true));
      }
      return reportBlocked(
          work,
          StatusMapper.started(
              work, change, previous, problem.withSeverity(Problem.Severity.NEEDS_ACTION)));
    }
    return launch(
        id, work, change, inputs, previous, slots.take(work, inputs.job().endpoints(), true));
  }

  /**
   * Adds the finalizer, freezes the change and starts a runner. Both writes fail if the spec was
   * edited meanwhile, so the runner gets exactly the frozen change.
   */
  private boolean launch(
      ResourceID id,
      W work,
      String change,
      @Nullable JobInputs inputs,
      JobStatus previous,
      ServerSlots.Slot slot) {
    try {
      long ticket = StatusMapper.ticket(work);
      W withFinalizer = store.withFinalizer(work);
      W frozen =
          store.writeStatus(
              withFinalizer,
              StatusMapper.started(withFinalizer, change, previous, null).withTicket(ticket));
      synchronized (this) {
        if (!shuttingDown && election.isLeader()) {
          heldSlots.put(id, slot);
          runners.put(id, newRunner(id, frozen, inputs, previous));
        }
      }
      return true;
    } finally {
      if (!runners.containsKey(id)) {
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
    Consumer<StepTimings> onTimed = timings -> histograms.add(kind, timings);
    return workers.areEnabled()
        ? new RemoteRunner(workers, work, onTimed)
        : new InProcessRunner(
            cluster, work, requireNonNull(inputs), previous, () -> trigger.wake(id), onTimed);
  }

  /**
   * Refreshes the status of work that needs no runner. Work that declares a schema is always polled
   * again, because nothing watches the schema's ConfigMap.
   */
  private boolean refreshIdle(W work) {
    W stored =
        store.writeStatus(
            work,
            work.isMarkedForDeletion()
                ? StatusMapper.confirmed(work)
                : finishedWork.status(work, () -> cluster.jobInputs(work)));
    store.removeFinalizer(stored);
    return work.getSpec().declares() || FinishedWorkMonitor.needsPolling(stored);
  }

  private void saveStatus(ResourceID id, W work, RunnerHandle runner, WorkStatus status) {
    requireNonNull(heldSlots.get(id)).update(status);
    W stored = store.writeStatus(work, status);
    // The runner is dropped only after its final status is stored. Otherwise the work would look
    // interrupted and run again.
    if (StatusMapper.hasEnded(status)) {
      drop(id, runner);
      finishedWork.forget(id);
      runner.flushEvents();
      store.removeFinalizer(stored);
    }
  }

  private void drop(ResourceID id, RunnerHandle runner) {
    runners.remove(id);
    requireNonNull(heldSlots.remove(id)).close();
    runner.close();
  }

  private boolean abandon(W work, String change) {
    WorkStatus status = StatusMapper.abandoned(work, change);
    new EventRecorder(cluster.client(), work)
        .add(false, JobEvent.Kind.Cancelled.name(), requireNonNull(status.message()))
        .flush();
    store.removeFinalizer(store.writeStatus(work, status));
    return false;
  }

  /** Stores a status that says why no runner can start, with an Event if the reason is new. */
  private boolean reportBlocked(W work, WorkStatus status) {
    if (Conditions.readyReasonChanged(work.getStatus().conditions(), status.conditions())) {
      Condition ready = Condition.Type.Ready.in(status.conditions()).orElseThrow();
      boolean stalled = Condition.Type.Stalled.holdsIn(status.conditions());
      new EventRecorder(cluster.client(), work)
          .add(stalled, stalled ? JobEvent.Kind.Stalled.name() : "Waiting", ready.message())
          .flush();
    }
    store.writeStatus(work, status);
    return true;
  }

  /** Stops the runner of a resource that was removed without waiting for its finalizer. */
  private void dropOrphanedRunnerIf(ResourceID id, Predicate<RunnerHandle> condition) {
    RunnerHandle runner = runners.get(id);
    if (runner != null && condition.test(runner)) {
      drop(id, runner);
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
