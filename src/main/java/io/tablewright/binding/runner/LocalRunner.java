package io.tablewright.binding.runner;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.spec.JobInputs;
import io.tablewright.binding.status.ControlsMapper;
import io.tablewright.binding.status.NextAction;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.common.Problem;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.runner.RunnerHandle;
import io.tablewright.operator.kube.EventRecorder;
import io.tablewright.sharding.Shard;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobListener;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.runner.Runner;
import java.util.List;

/** A runner in this process, replaced by a new one whenever its assignment changes. */
public final class LocalRunner implements RunnerHandle {
  private final Cluster cluster;
  private final String uid;
  private final String frozenChange;
  private final EventRecorder events;
  private final JobListener listener;
  private String change;
  private volatile JobInputs assignment;
  private volatile String onlyTable = "";
  private Runner runner;
  private boolean closed;

  /** {@code work} has the change that is assigned in its status. */
  public LocalRunner(
      Cluster cluster, Work work, JobInputs assignment, JobStatus previous, Runnable wake) {
    this.cluster = cluster;
    this.assignment = assignment;
    uid = work.getMetadata().getUid();
    frozenChange = NextAction.frozenChange(work);
    change = requireNonNull(work.getStatus().change());
    events = new EventRecorder(cluster.client(), work);
    listener =
        new JobListener() {
          @Override
          public void changed() {
            wake.run();
          }

          @Override
          public void happened(JobEvent notice) {
            record(notice);
          }
        };
    // No cutover begins before the first look at what it depends on.
    runner =
        Runner.start(
            assignment.job(),
            controls(work, work.getSpec().dependsOn() != null),
            previous,
            Tuning.DEFAULT,
            listener);
  }

  /**
   * What is said of the whole work is said of its one shard and its one table, if it has no more.
   */
  private void record(JobEvent notice) {
    List<Shard> shards = assignment.shards();
    events.add(
        notice.kind().isWarning(),
        notice.kind().name(),
        notice.message(),
        shards.stream()
            .filter(
                shard ->
                    shards.size() == 1 || shard.endpoint().toString().equals(notice.database()))
            .map(Shard::name)
            .findFirst()
            .orElse(""),
        notice.table().isEmpty() ? onlyTable : notice.table());
  }

  @Override
  public boolean belongsTo(HasMetadata resource) {
    return uid.equals(resource.getMetadata().getUid());
  }

  @Override
  public void flushEvents() {
    events.flush();
  }

  /**
   * Where a Keyspace or a Secret is gone, the runner goes on with what it knows, so that it can
   * still finish a cutover or clean up. But it starts no cutover, which no successor could recover.
   */
  @Override
  public synchronized WorkStatus follow(Work work, String wanted) {
    Problem obstacle = null;
    if (!closed && !isSuperseded(work) && !hasEnded()) {
      try {
        reassign(work, wanted, cluster.jobInputs(work));
      } catch (Problem problem) {
        obstacle =
            Problem.stall(
                problem.reason(), problem.getMessage() + " No cutover starts until then.");
      }
      try {
        requirePrerequisites(work);
      } catch (Problem problem) {
        obstacle = requireNonNullElse(obstacle, problem);
      }
    }
    runner.control(controls(work, obstacle != null));
    JobStatus snapshot = runner.snapshot();
    Plan plan = snapshot.plan();
    List<String> tables =
        plan == null ? List.of() : plan.steps().stream().map(Plan.Step::table).distinct().toList();
    onlyTable = tables.size() == 1 ? tables.get(0) : "";
    boolean matters = !StatusMapper.hasEnded(snapshot) && !NextAction.isCancelling(work);
    return StatusMapper.started(work, change, snapshot, matters ? obstacle : null);
  }

  private void requirePrerequisites(Work work) {
    ControlsMapper.window(work.getSpec());
    if (work.getSpec().dependsOn() != null
        && StatusMapper.phase(work.getStatus()) != Phase.Reverting) {
      cluster.workQueue(work).requireDependencies(work);
    }
  }

  private void reassign(Work work, String wanted, JobInputs next) {
    if (!next.equals(assignment)) {
      runner.close();
      if (hasEnded()) {
        return;
      }
      assignment = next;
      runner =
          Runner.start(
              next.job(), controls(work, true), runner.snapshot(), Tuning.DEFAULT, listener);
    }
    change = wanted;
  }

  /** A frozen change can be edited only while its status is lost. The old one is then cancelled. */
  private boolean isSuperseded(Work work) {
    return !frozenChange.equals(NextAction.frozenChange(work));
  }

  private Controls controls(Work work, boolean hold) {
    Controls fromSpec = ControlsMapper.controls(work);
    Controls controls = hold ? fromSpec.held() : fromSpec;
    return isSuperseded(work) ? controls.cancelled() : controls;
  }

  private boolean hasEnded() {
    return StatusMapper.hasEnded(runner.snapshot());
  }

  public synchronized WorkStatus status(Work work) {
    return StatusMapper.started(work, change, runner.snapshot(), null);
  }

  @Override
  public synchronized void close() {
    closed = true;
    runner.close();
  }
}
