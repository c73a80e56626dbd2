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
import io.tablewright.binding.runner.LocalRunner;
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
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps one runner going for each piece of unfinished work, and its snapshot in the status. */
abstract class WorkReconciler<W extends Work> implements Reconciler<W> {
  private static final Logger LOG = LoggerFactory.getLogger(WorkReconciler.class);
  private static final int LAST_WRITE_ATTEMPTS = 3;

  private final Cluster cluster;
  private final WorkerJobs workers;
  private final WorkStore<W> store;
  private final LeaderElection leadership;
  private final ServerSlots slots;
  private final FinishedWorkMonitor aftercare;
  private final Duration poll;
  private final ReconcileTrigger<W> wakeups = new ReconcileTrigger<>();
  private final Map<ResourceID, ServerSlots.Slot> places = new ConcurrentHashMap<>();
  private final Map<ResourceID, RunnerHandle> runs = new ConcurrentHashMap<>();
  private volatile boolean retired;

  WorkReconciler(Cluster cluster, Class<W> type, LeaderElection leadership, ServerSlots slots) {
    this.cluster = cluster;
    this.leadership = leadership;
    this.slots = slots;
    poll = cluster.settings().pollInterval();
    aftercare = new FinishedWorkMonitor(poll);
    store = new WorkStore<>(cluster.client(), type);
    workers = new WorkerJobs(cluster);
  }

  /** The SDK reads the kind from the class. */
  @ControllerConfiguration
  static final class Migrations extends WorkReconciler<SchemaMigration> {
    Migrations(Cluster cluster, LeaderElection leadership, ServerSlots slots) {
      super(cluster, SchemaMigration.class, leadership, slots);
    }
  }

  /** See {@link Migrations}. */
  @ControllerConfiguration
  static final class Moves extends WorkReconciler<ShardMove> {
    Moves(Cluster cluster, LeaderElection leadership, ServerSlots slots) {
      super(cluster, ShardMove.class, leadership, slots);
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
                .withOnUpdateFilter((now, before) -> !essence(now).equals(essence(before))));
  }

  /** With the phase, so that a lost status is noticed. Our own progress reports wake nothing. */
  private static List<Object> essence(Work work) {
    return Arrays.asList(
        work.getMetadata().getUid(), work.getMetadata().getGeneration(), work.getStatus().phase());
  }

  @Override
  public List<EventSource<?, W>> prepareEventSources(EventSourceContext<W> context) {
    wakeups.watch(context.getPrimaryCache());
    return List.of(wakeups);
  }

  @Override
  public UpdateControl<W> reconcile(W cached, Context<W> context) {
    ResourceID id = ResourceID.fromResource(cached);
    UpdateControl<W> control = UpdateControl.noUpdate();
    if (context.isPrimaryResourceDeleted()) {
      letGoIf(id, run -> run.belongsTo(cached));
      aftercare.forget(id);
      return control;
    }
    wakeups.seen(cached);
    try {
      boolean unsettled = retired || !leadership.isLeader() || advance(id);
      return unsettled ? control.rescheduleAfter(poll) : control;
    } catch (RuntimeException e) {
      aftercare.forget(id);
      return control.rescheduleAfter(ResourceLog.logFailureAndGetDelay(e, cached, poll));
    }
  }

  /** Returns whether the work needs another look even if its resource does not change. */
  private boolean advance(ResourceID id) {
    W work = store.read(id);
    if (work == null || (work.isMarkedForDeletion() && !work.hasFinalizer(Names.FINALIZER))) {
      letGoIf(id, _run -> true);
      return false;
    }
    letGoIf(id, run -> !run.belongsTo(work));
    RunnerHandle run = runs.get(id);
    String change = cluster.changeDigest(work);
    if (run != null) {
      follow(id, store.withFinalizer(work), change, run);
      return true;
    }
    NextAction step = NextAction.next(work, change);
    if (step != NextAction.RESUME
        && step != NextAction.LEAVE_ALONE
        && work.hasFinalizer(Names.FINALIZER)) {
      // The last process stored the end of the work, and did not live to do this.
      workers.delete(work);
    }
    return switch (step) {
      case START -> start(id, work, change);
      case RESUME -> resume(id, work, change, StatusMapper.jobStatus(work.getStatus()));
      case REVERT -> resume(id, work, change, StatusMapper.jobStatus(work.getStatus()).turnedBack());
      case IDLE -> rest(work);
      case ABANDON -> abandon(work, change);
      case LEAVE_ALONE -> {
        store.writeConditions(work, StatusMapper.newerVersionConditions(work));
        yield false;
      }
    };
  }

  /** Work that is to be cancelled waits for nothing but its servers. */
  private boolean start(ResourceID id, W work, String change) {
    boolean cancelling = NextAction.isCancelling(work) || work.getSpec().reverts();
    JobInputs assignment;
    ServerSlots.Slot slot;
    try {
      assignment = cluster.jobInputsOnceReady(work);
      if (!cancelling) {
        ControlsMapper.window(work.getSpec());
        WorkQueue neighbours = cluster.workQueue(work);
        neighbours.requireDependencies(work);
        neighbours.requireTurn(work);
      }
      slot = slots.take(work, assignment.job().endpoints(), cancelling);
    } catch (Problem problem) {
      return NextAction.isCancelling(work)
          ? abandon(work, change)
          : report(work, StatusMapper.waiting(work, change, problem));
    }
    return launch(id, work, change, assignment, JobStatus.NEW, slot);
  }

  private boolean resume(ResourceID id, W work, String change, JobStatus previous) {
    JobInputs assignment;
    try {
      assignment = cluster.jobInputs(work);
    } catch (Problem problem) {
      return report(
          work,
          StatusMapper.started(
              work, change, previous, Problem.stall(problem.reason(), problem.getMessage())));
    }
    return launch(
        id,
        work,
        change,
        assignment,
        previous,
        slots.take(work, assignment.job().endpoints(), true));
  }

  /**
   * Both writes fail if the spec was edited meanwhile, so the runner gets the change that is
   * frozen.
   */
  private boolean launch(
      ResourceID id,
      W work,
      String change,
      JobInputs assignment,
      JobStatus previous,
      ServerSlots.Slot slot) {
    try {
      long ticket = StatusMapper.ticket(work);
      W held = store.withFinalizer(work);
      W frozen =
          store.writeStatus(
              held, StatusMapper.started(held, change, previous, null).withTicket(ticket));
      synchronized (this) {
        if (!retired && leadership.isLeader()) {
          places.put(id, slot);
          runs.put(
              id,
              workers.areEnabled()
                  ? new RemoteRunner(workers, frozen)
                  : new LocalRunner(cluster, frozen, assignment, previous, () -> wakeups.wake(id)));
        }
      }
      return true;
    } finally {
      if (!runs.containsKey(id)) {
        slot.close();
      }
    }
  }

  /** A declared schema may be edited in its ConfigMap, which nothing here watches. */
  private boolean rest(W work) {
    W stored =
        store.writeStatus(
            work,
            work.isMarkedForDeletion()
                ? StatusMapper.confirmed(work)
                : aftercare.status(work, () -> cluster.jobInputs(work)));
    store.removeFinalizer(stored);
    return work.getSpec().declares() || FinishedWorkMonitor.needsPolling(stored);
  }

  private void follow(ResourceID id, W work, String change, RunnerHandle run) {
    WorkStatus status = run.follow(work, change);
    requireNonNull(places.get(id)).update(status);
    run.flushEvents();
    W stored = store.writeStatus(work, status);
    // Only now that its end is stored, or the work would be taken for interrupted and run again.
    if (StatusMapper.hasEnded(status)) {
      drop(id, run);
      aftercare.forget(id);
      run.flushEvents();
      store.removeFinalizer(stored);
    }
  }

  private void drop(ResourceID id, RunnerHandle run) {
    runs.remove(id);
    requireNonNull(places.remove(id)).close();
    run.close();
  }

  private boolean abandon(W work, String change) {
    WorkStatus status = StatusMapper.abandoned(work, change);
    new EventRecorder(cluster.client(), work)
        .add(false, JobEvent.Kind.Cancelled.name(), requireNonNull(status.message()))
        .flush();
    store.removeFinalizer(store.writeStatus(work, status));
    return false;
  }

  /** Says what keeps a runner from starting. */
  private boolean report(W work, WorkStatus status) {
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
  private void letGoIf(ResourceID id, Predicate<RunnerHandle> condition) {
    RunnerHandle run = runs.get(id);
    if (run != null && condition.test(run)) {
      drop(id, run);
      LOG.warn(
          "{}/{} is gone. What it created stays on its servers.",
          id.getNamespace().orElseThrow(),
          id.getName());
    }
  }

  /** Starts no more runners, and returns for each present one the task that ends it. */
  synchronized List<Runnable> beginShutdown() {
    retired = true;
    List<Runnable> tasks = new ArrayList<>();
    runs.forEach((id, run) -> tasks.add(() -> end(id, run)));
    return tasks;
  }

  private void end(ResourceID id, RunnerHandle any) {
    // A worker goes on without us.
    if (!(any instanceof LocalRunner run)) {
      return;
    }
    run.close();
    for (int attempt = 1; attempt <= LAST_WRITE_ATTEMPTS && leadership.isLeader(); attempt++) {
      try {
        W work = store.read(id);
        if (work != null && run.belongsTo(work)) {
          store.writeStatus(work, run.status(work));
          run.flushEvents();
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
