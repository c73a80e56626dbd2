package io.tablewright.operator.reconcile;

import static java.util.Objects.requireNonNull;

import io.javaoperatorsdk.operator.Operator;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.ControllerConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.tablewright.api.Backup;
import io.tablewright.api.Condition;
import io.tablewright.api.Names;
import io.tablewright.api.Restore;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.ShardMove;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.hook.StatusHook;
import io.tablewright.binding.spec.JobInputs;
import io.tablewright.binding.status.Conditions;
import io.tablewright.binding.status.NextAction;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.common.Problem;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.kube.EventRecorder;
import io.tablewright.operator.kube.ResourceLog;
import io.tablewright.operator.kube.WorkStore;
import io.tablewright.operator.schedule.ServerSlots;
import io.tablewright.operator.schedule.WorkQueue;
import io.tablewright.operator.watch.ReconcileTrigger;
import io.tablewright.operator.worker.WorkerInformers;
import io.tablewright.operator.worker.WorkerJobs;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;

/**
 * Reconciles one kind of work: keeps one runner going for each unfinished resource, and writes the
 * runner's status to it. Each reconciliation does this:
 *
 * <ol>
 *   <li>If the caches show that the work has ended or must wait, bring its status up to date and
 *       stop. That write fails if the cached resource is out of date.
 *   <li>Otherwise read the resource from the API server.
 *   <li>If it has a runner, poll that: pass on the spec and store the status. Once a final status
 *       is stored, drop the runner and remove the finalizer.
 *   <li>Otherwise do what {@link NextAction} says. Before a runner starts, the finalizer and a
 *       status that freezes the change are written, so that a successor knows to resume the work.
 * </ol>
 *
 * <p>The SDK never reconciles one resource on two threads at once. The methods for each action
 * return the time until the work must be reconciled again even if nothing triggers that.
 */
abstract class WorkReconciler<W extends Work> implements Reconciler<W> {
  /** A long queue must leave connections to the API server for the Lease and for running work. */
  private static final int CONCURRENT_QUEUE_WRITES = 8;

  private final LeaderContext context;
  private final Cluster cluster;
  private final WorkerJobs workers;
  private final WorkStore<W> store;
  private final RunningWork<W> running;
  private final StartCheck startCheck;
  private final FinishedWorkMonitor finishedWork;
  private final RoutingMonitor routing;
  private final ReconcileTrigger<W> trigger;
  private final Optional<Duration> nextPoll;
  private final Semaphore queueWrites = new Semaphore(CONCURRENT_QUEUE_WRITES, true);

  WorkReconciler(LeaderContext context, Class<W> type) {
    this.context = context;
    cluster = context.cluster();
    nextPoll = Optional.of(context.pollInterval());
    trigger = new ReconcileTrigger<>(type, context.cache());
    store = new WorkStore<>(cluster.client(), type);
    workers = new WorkerJobs(cluster, new WorkerInformers());
    running = new RunningWork<>(context, store, workers, trigger::wake);
    startCheck = new StartCheck(context);
    finishedWork = new FinishedWorkMonitor(context);
    routing = new RoutingMonitor(context);
  }

  /**
   * Reconciles SchemaMigrations. The SDK reads the kind from the type argument, so each kind needs
   * a subclass.
   */
  @ControllerConfiguration
  static final class Migrations extends WorkReconciler<SchemaMigration> {
    Migrations(LeaderContext context) {
      super(context, SchemaMigration.class);
    }
  }

  /** Reconciles ShardMoves. */
  @ControllerConfiguration
  static final class Moves extends WorkReconciler<ShardMove> {
    Moves(LeaderContext context) {
      super(context, ShardMove.class);
    }
  }

  /** Reconciles Backups. */
  @ControllerConfiguration
  static final class Backups extends WorkReconciler<Backup> {
    Backups(LeaderContext context) {
      super(context, Backup.class);
    }
  }

  /** Reconciles Restores. */
  @ControllerConfiguration
  static final class Restores extends WorkReconciler<Restore> {
    Restores(LeaderContext context) {
      super(context, Restore.class);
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
                .withOnAddFilter(_work -> context.cache().isReady())
                .withOnUpdateFilter(this::triggers));
  }

  /**
   * Work without a runner is reconciled after any change, since the last decision may have rested
   * on the older copy. For running work the phase counts, so that a lost status is noticed.
   * Progress does not, or each status write would trigger the next.
   */
  private boolean triggers(W now, W before) {
    return !running.has(ResourceID.fromResource(now))
        || !watchedFields(now).equals(watchedFields(before));
  }

  private static List<Object> watchedFields(Work work) {
    return Arrays.asList(
        work.getMetadata().getUid(), work.getMetadata().getGeneration(), work.getStatus().phase());
  }

  @Override
  public List<EventSource<?, W>> prepareEventSources(EventSourceContext<W> sources) {
    List<EventSource<?, W>> all = new ArrayList<>(List.of(trigger.attach(sources)));
    if (workers.areEnabled()) {
      all.addAll(workers.informers().create(sources, cluster.operatorNamespace()));
    }
    return all;
  }

  @Override
  public UpdateControl<W> reconcile(W cached, Context<W> sdk) {
    ResourceID id = ResourceID.fromResource(cached);
    UpdateControl<W> control = UpdateControl.noUpdate();
    if (sdk.isPrimaryResourceDeleted()) {
      running.dropOrphanIf(id, runner -> runner.belongsTo(cached));
      trigger.stopWaking(id);
      finishedWork.forget(id);
      routing.forget(id);
      return control;
    }
    if (!context.cache().isReady()) {
      return control;
    }
    trigger.seen(cached);
    try {
      return (running.mayAct() ? reconcileCached(id, cached) : nextPoll)
          .map(control::rescheduleAfter)
          .orElse(control);
    } catch (RuntimeException e) {
      finishedWork.checkAgain(id);
      routing.forget(id);
      return control.rescheduleAfter(
          ResourceLog.logFailureAndGetDelay(e, cached, context.pollInterval()));
    }
  }

  private Optional<Duration> reconcileCached(ResourceID id, W work) {
    trigger.wakeOn(id, StartCheck.influences(work, !running.has(id)));
    if (running.has(id) || work.hasFinalizer(Names.FINALIZER) || work.isMarkedForDeletion()) {
      return reconcileLive(id);
    }
    String change = cluster.changeDigest(work);
    NextAction action = NextAction.next(work, change);
    if (action == NextAction.IDLE) {
      return refreshIdle(work);
    }
    if (action != NextAction.START || StartCheck.skipsQueue(work)) {
      return reconcileLive(id);
    }
    try (ServerSlots.Slot _reserved = startCheck.reserve(work, () -> trigger.wake(id))) {
      return reconcileLive(id);
    } catch (Problem problem) {
      reportBlocked(work, StatusMapper.waiting(work, change, problem));
      return StartCheck.isWatched(problem)
          ? Optional.of(context.cache().checkInterval())
          : nextPoll;
    }
  }

  private Optional<Duration> reconcileLive(ResourceID id) {
    W work = store.read(id);
    if (work == null || (work.isMarkedForDeletion() && !work.hasFinalizer(Names.FINALIZER))) {
      running.dropOrphanIf(id, _runner -> true);
      return Optional.empty();
    }
    running.dropOrphanIf(id, runner -> !runner.belongsTo(work));
    if (new NamespaceDeletion(cluster).shouldGiveUp(work)) {
      ResourceLog.warn(work, NamespaceDeletion.describeLeftovers(work));
      running.drop(id);
      workers.delete(work);
      store.removeFinalizer(work);
      return Optional.empty();
    }
    String change = cluster.changeDigest(work);
    if (running.has(id)) {
      running.poll(work, change, () -> finishedWork.checkAgain(id));
      return nextPoll;
    }
    NextAction action = NextAction.next(work, change);
    if (action != NextAction.RESUME
        && action != NextAction.LEAVE_ALONE
        && work.hasFinalizer(Names.FINALIZER)) {
      // The previous leader may have stored the final status and died before deleting the worker.
      workers.delete(work);
      finishedWork.checkAgain(id);
    }
    return switch (action) {
      case START -> start(id, work, change);
      case RESUME -> resume(work, change, StatusMapper.jobStatus(work.getStatus()));
      case REVERT -> resume(work, change, StatusMapper.jobStatus(work.getStatus()).startOfRevert());
      case IDLE -> refreshIdle(work);
      case ABANDON -> abandon(work, change);
      case LEAVE_ALONE -> {
        store.writeConditions(work, StatusMapper.newerVersionConditions(work));
        yield Optional.empty();
      }
    };
  }

  private Optional<Duration> start(ResourceID id, W work, String change) {
    JobInputs inputs;
    ServerSlots.Slot slot;
    try {
      inputs = startCheck.confirm(work);
      slot =
          context
              .slots()
              .take(
                  work,
                  inputs.job().endpoints(),
                  StartCheck.skipsQueue(work),
                  () -> trigger.wake(id));
    } catch (Problem problem) {
      if (NextAction.isCancelling(work)) {
        return abandon(work, change);
      }
      reportBlocked(work, StatusMapper.waiting(work, change, problem));
      return nextPoll;
    }
    running.launch(work, change, inputs, JobStatus.NEW, slot);
    return nextPoll;
  }

  private Optional<Duration> resume(W work, String change, JobStatus previous) {
    JobInputs inputs = null;
    try {
      inputs = cluster.jobInputs(work);
    } catch (Problem problem) {
      // A worker may still have the credentials, and its report says if it has not.
      if (!workers.existsFor(work)) {
        reportBlocked(
            work,
            StatusMapper.started(
                work, change, previous, problem.withSeverity(Problem.Severity.NEEDS_ACTION)));
        return nextPoll;
      }
    }
    List<Endpoint> endpoints = inputs == null ? List.of() : inputs.job().endpoints();
    running.launch(
        work, change, inputs, previous, context.slots().take(work, endpoints, true, () -> {}));
    return nextPoll;
  }

  /**
   * Refreshes the status of work that needs no runner. A schema's ConfigMap is polled for edits.
   */
  private Optional<Duration> refreshIdle(W work) {
    trigger.stopWaking(ResourceID.fromResource(work));
    WorkStatus before = work.getStatus();
    W stored =
        store.writeStatus(
            work,
            work.isMarkedForDeletion()
                ? StatusMapper.confirmed(work)
                : routing.status(work, finishedWork.status(work)));
    routing.recordChange(stored, before);
    store.removeFinalizer(stored);
    return Stream.of(
            finishedWork.untilNextCheck(stored),
            routing.untilNextCheck(stored),
            nextPoll.filter(_delay -> WorkQueue.readsSchemaFromConfigMap(work)))
        .flatMap(Optional::stream)
        .min(Comparator.naturalOrder());
  }

  private Optional<Duration> abandon(W work, String change) {
    WorkStatus status = StatusMapper.abandoned(work, change);
    new EventRecorder(cluster.client(), work)
        .add(false, JobEvent.Kind.Cancelled.name(), requireNonNull(status.message()))
        .flush();
    W stored = store.writeStatus(work, status);
    StatusHook.reportWithoutRunner(work, status, cluster.hookSender(work));
    store.removeFinalizer(stored);
    return Optional.empty();
  }

  /**
   * Stores a status that says why no runner can start, with an Event if the reason is new. The
   * Event comes second, since only the write shows that the resource was up to date.
   */
  private void reportBlocked(W work, WorkStatus status) {
    if (status.equals(work.getStatus())) {
      return;
    }
    boolean newReason =
        Conditions.readyReasonChanged(work.getStatus().conditions(), status.conditions());
    queueWrites.acquireUninterruptibly();
    try {
      store.writeStatus(work, status);
      if (newReason) {
        StatusHook.reportWithoutRunner(work, status, cluster.hookSender(work));
        Condition ready = Condition.Type.Ready.in(status.conditions()).orElseThrow();
        boolean stalled = Condition.Type.Stalled.holdsIn(status.conditions());
        new EventRecorder(cluster.client(), work)
            .add(stalled, stalled ? JobEvent.Kind.Stalled.name() : "Waiting", ready.message())
            .flush();
      }
    } finally {
      queueWrites.release();
    }
  }

  /**
   * Prevents new runners from starting, and returns a task for each current runner that stops it.
   */
  List<Runnable> beginShutdown() {
    return running.beginShutdown();
  }
}
