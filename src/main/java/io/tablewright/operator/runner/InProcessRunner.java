package io.tablewright.operator.runner;

import static java.util.Objects.requireNonNull;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.runner.DependencyCheck;
import io.tablewright.binding.runner.EventSink;
import io.tablewright.binding.runner.LocalRunner;
import io.tablewright.binding.runner.StatusStore;
import io.tablewright.binding.spec.JobInputs;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.kube.EventRecorder;
import io.tablewright.operator.metrics.StepTimings;
import io.tablewright.operator.schedule.ResourceSource;
import io.tablewright.operator.schedule.WorkQueue;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobListener;
import io.tablewright.transfer.progress.JobStatus;
import java.time.Duration;
import java.util.function.Consumer;

/**
 * A {@link LocalRunner} connected to the cluster: it reads its inputs from the API server, and
 * records Kubernetes Events. Both the operator and a worker run work through it.
 */
public final class InProcessRunner implements RunnerHandle {
  private final String uid;
  private final EventRecorder events;
  private final LocalRunner runner;

  /**
   * Starts the job.
   *
   * @param work has the digest of the change that {@code inputs} describe in its status
   * @param neighbours is where the dependencies are read
   * @param onStatusChange asks for an early poll, and must not block
   * @param onTimed receives each measured duration, and must not block
   */
  public InProcessRunner(
      Cluster cluster,
      Work work,
      JobInputs inputs,
      JobStatus previous,
      ResourceSource neighbours,
      Runnable onStatusChange,
      Consumer<StepTimings> onTimed) {
    uid = work.getMetadata().getUid();
    events = new EventRecorder(cluster.client(), work);
    runner =
        new LocalRunner(
            work,
            requireNonNull(work.getStatus().change()),
            inputs,
            previous,
            cluster::jobInputs,
            new ClusterDependencies(neighbours),
            new ClusterEvents(events, onStatusChange, onTimed),
            cluster.hookSender(work));
  }

  private record ClusterDependencies(ResourceSource neighbours) implements DependencyCheck {
    @Override
    public boolean appliesTo(Work work) {
      return work.getSpec().dependsOn() != null;
    }

    @Override
    public void requireComplete(Work work) {
      new WorkQueue(neighbours).requireDependencies(work);
    }
  }

  private record ClusterEvents(
      EventRecorder recorder, Runnable onStatusChange, Consumer<StepTimings> onTimed)
      implements EventSink {
    @Override
    public void record(JobEvent event, String shard, String table) {
      recorder.add(event.kind().isWarning(), event.kind().name(), event.message(), shard, table);
    }

    @Override
    public void flush() {
      recorder.flush();
    }

    @Override
    public void statusChanged() {
      onStatusChange.run();
    }

    @Override
    public void timed(JobListener.TimedStep step, Duration duration) {
      onTimed.accept(StepTimings.of(step, duration));
    }
  }

  @Override
  public boolean belongsTo(HasMetadata resource) {
    return uid.equals(resource.getMetadata().getUid());
  }

  @Override
  public void poll(Work work, String change, StatusStore store) {
    runner.poll(work, change, store);
  }

  @Override
  public void flushEvents() {
    events.flush();
  }

  /**
   * Returns the work's status without polling. After {@link #close}, it has the last checkpoint.
   */
  public WorkStatus status(Work work) {
    return runner.status(work);
  }

  @Override
  public void close() {
    runner.close();
  }
}
