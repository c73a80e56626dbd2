package io.tablewright.binding.runner;

import static java.util.Objects.requireNonNullElse;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.api.Backup;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.hook.HookSender;
import io.tablewright.binding.hook.StatusHook;
import io.tablewright.binding.spec.JobInputs;
import io.tablewright.binding.status.ControlsMapper;
import io.tablewright.binding.status.NextAction;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.sharding.Shard;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobListener;
import io.tablewright.transfer.progress.JobListener.TimedStep;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.runner.Runner;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/**
 * Drives one resource's job in this process. The operator, a worker and the command line all call
 * {@link #poll} until the job has ended. Each poll does this:
 *
 * <ol>
 *   <li>Read the job's inputs again. If they have changed, as after a failover or a new password,
 *       replace the engine's runner with one that resumes from its checkpoint.
 *   <li>Check the cutover window and the dependencies.
 *   <li>Pass the spec's controls to the runner. If step 1 or 2 failed, hold the cutover. The runner
 *       continues with its old inputs, so it can still finish a cutover or clean up, but it must
 *       not start a cutover that a successor without those inputs could not recover.
 *   <li>Deliver the queued events, then save the status.
 * </ol>
 *
 * <p>Lock order: this object's monitor, then the runner's locks. The monitor is held while the
 * inputs and the dependencies are read, but not while events are delivered or the status is saved.
 * The engine's threads never take it.
 */
public final class LocalRunner implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LocalRunner.class);

  private final Function<Work, JobInputs> inputsReader;
  private final DependencyCheck dependencies;
  private final EventSink events;
  private final StatusHook statusHook;
  private final String frozenFieldsDigest;
  private final JobListener listener = new Listener();

  private volatile JobInputs inputs;

  /** The plan's table if it has exactly one, and otherwise empty. */
  private volatile String onlyTable = "";

  @GuardedBy("this")
  private String change;

  @GuardedBy("this")
  private Runner runner;

  @GuardedBy("this")
  private boolean closed;

  /**
   * Starts the job.
   *
   * @param change the digest of the change that {@code inputs} describe
   * @param previous the status to resume from, or {@link JobStatus#NEW}
   * @param inputsReader reads the current inputs at each poll, or throws a {@link Problem}
   */
  public LocalRunner(
      Work work,
      String change,
      JobInputs inputs,
      JobStatus previous,
      Function<Work, JobInputs> inputsReader,
      DependencyCheck dependencies,
      EventSink events,
      HookSender hookSender) {
    this.change = change;
    this.inputs = inputs;
    this.inputsReader = inputsReader;
    this.dependencies = dependencies;
    this.events = events;
    statusHook =
        new StatusHook(
            work,
            previous.phase(),
            hookSender,
            failure ->
                events.record(
                    new JobEvent(JobEvent.Kind.StatusHookFailed, failure, "", ""), "", ""));
    frozenFieldsDigest = NextAction.frozenFieldsDigest(work);
    // The cutover is held until the first poll has checked the dependencies.
    runner =
        Runner.start(
            inputs.job(),
            controls(work, dependencies.appliesTo(work)),
            previous,
            Tuning.DEFAULT,
            listener);
  }

  /**
   * Applies the work's current spec to the job and saves its status. Returns false once the saved
   * status says that the job has ended.
   *
   * @param requestedChange the digest of the change that the spec now asks for
   */
  public boolean poll(Work work, String requestedChange, StatusStore store) {
    WorkStatus status = applySpec(work, requestedChange);
    events.flush();
    store.save(status);
    return !StatusMapper.hasEnded(status);
  }

  private synchronized WorkStatus applySpec(Work work, String requestedChange) {
    Problem obstacle = null;
    if (!closed && !isSuperseded(work) && !hasEnded()) {
      try {
        updateInputs(work, requestedChange, inputsReader.apply(work));
      } catch (Problem problem) {
        obstacle =
            problem
                .withSeverity(Problem.Severity.NEEDS_ACTION)
                .withRemedy(
                    (problem.remedy()
                            + (work instanceof Backup
                                ? " It goes on with its earlier settings."
                                : " No cutover starts until then."))
                        .strip());
      }
      try {
        requireCutoverPrerequisites(work);
      } catch (Problem problem) {
        obstacle = requireNonNullElse(obstacle, problem);
      }
    }
    runner.updateControls(controls(work, obstacle != null));
    JobStatus current = runner.status();
    Plan plan = current.plan();
    List<String> tables =
        plan == null ? List.of() : plan.steps().stream().map(Plan.Step::table).distinct().toList();
    onlyTable = tables.size() == 1 ? tables.get(0) : "";
    boolean cutoverAhead = !StatusMapper.hasEnded(current) && !NextAction.isCancelling(work);
    statusHook.polled(work, cutoverAhead ? obstacle : null);
    return StatusMapper.started(work, change, current, cutoverAhead ? obstacle : null);
  }

  private void requireCutoverPrerequisites(Work work) {
    ControlsMapper.window(work.getSpec()); // Throws if the window is invalid.
    // A backup has no cutover to hold, so its dependencies only delay its start.
    if (!(work instanceof Backup)
        && dependencies.appliesTo(work)
        && StatusMapper.phase(work.getStatus()) != Phase.Reverting) {
      dependencies.requireComplete(work);
    }
  }

  @GuardedBy("this")
  private void updateInputs(Work work, String requestedChange, JobInputs next) {
    if (!next.equals(inputs)) {
      runner.close();
      if (hasEnded()) {
        return;
      }
      inputs = next;
      Job job = next.job();
      try (MDC.MDCCloseable _field = MDC.putCloseable(LogContext.WORK, job.id().toString())) {
        LOG.info(
            "Restarting the job from its checkpoint: a Keyspace, a Secret, the routing or the"
                + " declared schema has changed");
      }
      runner = Runner.start(job, controls(work, true), runner.status(), Tuning.DEFAULT, listener);
    }
    change = requestedChange;
  }

  /**
   * Whether the spec's frozen fields have been edited, which the API server allows only while the
   * status is lost. The running job is then cancelled.
   */
  private boolean isSuperseded(Work work) {
    return !frozenFieldsDigest.equals(NextAction.frozenFieldsDigest(work));
  }

  private Controls controls(Work work, boolean holdCutover) {
    Controls fromSpec = ControlsMapper.controls(work);
    Controls controls = holdCutover ? fromSpec.held() : fromSpec;
    return isSuperseded(work) ? controls.cancelled() : controls;
  }

  private boolean hasEnded() {
    return StatusMapper.hasEnded(jobStatus());
  }

  public synchronized JobStatus jobStatus() {
    return runner.status();
  }

  /**
   * Returns the work's status without polling. After {@link #close}, it has the last checkpoint.
   */
  public synchronized WorkStatus status(Work work) {
    return StatusMapper.started(work, change, runner.status(), null);
  }

  /** Stops the job for good, after letting a cutover that is under way end. */
  @Override
  public synchronized void close() {
    closed = true;
    runner.close();
  }

  /** Forwards the engine's calls to the {@link EventSink}. */
  private final class Listener implements JobListener {
    @Override
    public void onStatusChanged() {
      events.statusChanged();
    }

    /**
     * An event about the whole job is attributed to its shard and its table, if it has only one.
     */
    @Override
    public void onEvent(JobEvent event) {
      List<Shard> shards = inputs.shards();
      String shardName =
          shards.stream()
              .filter(
                  shard ->
                      shards.size() == 1 || shard.endpoint().toString().equals(event.database()))
              .map(Shard::name)
              .findFirst()
              .orElse("");
      events.record(event, shardName, event.table().isEmpty() ? onlyTable : event.table());
    }

    @Override
    public void onPhase(Phase phase, @Nullable Problem problem) {
      statusHook.jobChanged(phase, problem);
    }

    @Override
    public void timed(TimedStep step, Duration duration) {
      events.timed(step, duration);
    }
  }
}
