package io.tablewright.operator.worker;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.batch.v1.Job;
import io.fabric8.kubernetes.api.model.batch.v1.JobBuilder;
import io.fabric8.kubernetes.client.dsl.Resource;
import io.tablewright.api.Names;
import io.tablewright.api.Work;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.kube.ResourceLog;
import java.util.Base64;
import java.util.Map;
import java.util.Set;

/** The Jobs that run transfers, where the operator is set to use any. */
public record WorkerJobs(Cluster cluster) {
  static final Map<String, String> LABELS =
      Map.of("app.kubernetes.io/name", "tablewright", "app.kubernetes.io/component", "worker");
  private static final String MAILBOX = "TABLEWRIGHT_WORKER_MAILBOX";
  private static final int KEPT_SECONDS = 600;

  public boolean areEnabled() {
    return cluster.settings().workerTemplate().isPresent();
  }

  /**
   * Takes one step towards a Job that is trying to serve the mailbox, and one that is new if {@code
   * anew}.
   */
  void ensureJob(Work work, WorkerConfigMap mailbox, boolean anew) {
    Resource<Job> handle = job(mailbox.map().getMetadata().getName());
    Job job = handle.get();
    if (job == null) {
      cluster.client().resource(describe(work, mailbox)).create();
    } else if (anew || !job.hasOwnerReferenceFor(mailbox.map()) || hasEnded(job)) {
      handle.delete();
    }
  }

  private static boolean hasEnded(Job job) {
    return job.getStatus() != null
        && job.getStatus().getConditions().stream()
            .anyMatch(
                condition ->
                    Set.of("Complete", "Failed").contains(condition.getType())
                        && condition.getStatus().equals("True"));
  }

  /**
   * A pod that fails is replaced once by Kubernetes, and then by us, since its backoff grows to
   * minutes.
   */
  private Job describe(Work work, WorkerConfigMap mailbox) {
    PodTemplateSpec pod =
        cluster
            .client()
            .getKubernetesSerialization()
            .unmarshal(
                new String(
                    Base64.getDecoder().decode(cluster.settings().workerTemplate().orElseThrow()),
                    UTF_8),
                PodTemplateSpec.class);
    pod.getSpec().getContainers().get(0).getEnv().add(new EnvVar(MAILBOX, mailbox.address(), null));
    Job job =
        new JobBuilder()
            .withNewMetadata()
            .withNamespace(cluster.operatorNamespace())
            .withName(mailbox.map().getMetadata().getName())
            .addToLabels(LABELS)
            .addToAnnotations(Names.GROUP + "/work", ResourceLog.subject(work))
            .endMetadata()
            .withNewSpec()
            .withBackoffLimit(1)
            .withTtlSecondsAfterFinished(KEPT_SECONDS)
            .withNewPodFailurePolicy()
            .addNewRule()
            .withAction("Ignore")
            .addNewOnPodCondition("True", "DisruptionTarget")
            .endRule()
            .endPodFailurePolicy()
            .withTemplate(pod)
            .endSpec()
            .build();
    job.addOwnerReference(mailbox.map());
    return job;
  }

  public void delete(Work work) {
    if (areEnabled()) {
      delete(WorkerConfigMap.nameFor(work));
    }
  }

  /** A worker whose mailbox is gone stops by itself. */
  void delete(String name) {
    cluster.client().configMaps().inNamespace(cluster.operatorNamespace()).withName(name).delete();
    job(name).delete();
  }

  private Resource<Job> job(String name) {
    return cluster.client().batch().v1().jobs().inNamespace(cluster.operatorNamespace()).withName(name);
  }
}
