package io.tablewright.operator.worker;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.runner.RunnerHandle;
import java.time.Duration;
import java.util.Optional;

/** Work that a {@link Worker} carries out. All that is kept here can be lost without harm. */
public final class RemoteRunner implements RunnerHandle {
  /** For a pod to be scheduled and pulled. The next Job is made from the present template. */
  private static final Duration TIME_TO_START = Duration.ofMinutes(10);

  private final WorkerJobs workers;
  private final String uid;
  private final String name;
  private String lastPost = "";
  private long heard;

  /** Whether no worker has posted since the last Job was asked for. */
  private boolean starting;

  public RemoteRunner(WorkerJobs workers, Work work) {
    this.workers = workers;
    uid = work.getMetadata().getUid();
    name = WorkerConfigMap.nameFor(work);
  }

  @Override
  public boolean belongsTo(HasMetadata resource) {
    return uid.equals(resource.getMetadata().getUid());
  }

  @Override
  public WorkStatus follow(Work work, String change) {
    Cluster cluster = workers.cluster();
    Optional<WorkStatus> report = Optional.empty();
    String trouble = "Look at its pods if this lasts.";
    try {
      WorkerConfigMap mailbox =
          WorkerConfigMap.find(cluster, name).orElseGet(() -> WorkerConfigMap.create(cluster, work));
      report = mailbox.report(cluster.client());
      Duration silence = silence(mailbox);
      Duration patience =
          cluster
              .settings()
              .leaderElection()
              .leaseDuration()
              .plus(cluster.settings().pollInterval());
      if (report
          .filter(
              status ->
                  StatusMapper.isFromNewerVersion(status)
                      || StatusMapper.hasEnded(status)
                      || (!starting && silence.compareTo(patience) < 0))
          .isPresent()) {
        return report.get();
      }
      // Kubernetes would wait for a pod on a lost node until the node is removed.
      boolean lost = silence.compareTo(starting ? TIME_TO_START : patience.multipliedBy(2)) > 0;
      workers.ensureJob(work, mailbox, lost);
      if (lost) {
        starting = true;
        heard = System.nanoTime();
      }
    } catch (KubernetesClientException e) {
      if (!ApiErrors.isRefusal(e)) {
        throw e;
      }
      trouble = "The API server says: " + ApiErrors.rootMessage(e);
    }
    WorkStatus last = report.orElse(work.getStatus());
    return StatusMapper.started(
        work,
        requireNonNullElse(last.change(), change),
        StatusMapper.jobStatus(last),
        Problem.waiting(
            Reason.WorkerUnavailable,
            "Waiting for Job %s/%s to report. %s".formatted(cluster.operatorNamespace(), name, trouble)));
  }

  private Duration silence(WorkerConfigMap mailbox) {
    String post = mailbox.map().getMetadata().getResourceVersion();
    if (!post.equals(lastPost)) {
      lastPost = post;
      heard = System.nanoTime();
      starting = mailbox.worker().isEmpty();
    }
    return Duration.ofNanos(System.nanoTime() - heard);
  }

  /** The worker sends its own. */
  @Override
  public void flushEvents() {}

  @Override
  public void close() {
    workers.delete(name);
  }
}
