package io.tablewright.operator.worker;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.OwnerReference;
import io.fabric8.kubernetes.api.model.OwnerReferenceBuilder;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.ServiceAccount;
import io.fabric8.kubernetes.api.model.batch.v1.Job;
import io.fabric8.kubernetes.api.model.batch.v1.JobBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.Resource;
import io.tablewright.api.Names;
import io.tablewright.api.Work;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.kube.ResourceLog;
import java.net.HttpURLConnection;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Creates and deletes the Kubernetes Jobs of workers, if the operator is configured to use them.
 */
public record WorkerJobs(Cluster cluster, WorkerInformers informers) {
  static final String WORK_ANNOTATION = Names.GROUP + "/work";
  static final Map<String, String> LABELS =
      Map.of("app.kubernetes.io/name", "tablewright", "app.kubernetes.io/component", "worker");
  private static final String CONFIG_MAP_VARIABLE = "TABLEWRIGHT_WORKER_MAILBOX";
  private static final int FINISHED_JOB_TTL_SECONDS = 600;

  public boolean areEnabled() {
    return cluster.settings().workerTemplate().isPresent();
  }

  /**
   * Creates the ConfigMap's Job if there is none. Deletes a Job that has ended or belongs to an
   * earlier ConfigMap, or any Job if {@code replace} is set; the next call then creates a new one.
   */
  void ensureJob(Work work, WorkerConfigMap configMap, boolean replace) {
    String name = configMap.map().getMetadata().getName();
    if (!replace
        && informers
            .job(name)
            .filter(cached -> cached.hasOwnerReferenceFor(configMap.map()) && !hasEnded(cached))
            .isPresent()) {
      return;
    }
    Resource<Job> handle = job(name);
    Job job = handle.get();
    if (job == null) {
      cluster.client().resource(buildJob(work, configMap)).create();
      ResourceLog.info(work, "Created worker Job " + configMap.map().getMetadata().getName());
    } else if (replace || !job.hasOwnerReferenceFor(configMap.map()) || hasEnded(job)) {
      // A Job that is being deleted is seen again at each poll until it is gone.
      if (!job.isMarkedForDeletion()) {
        ResourceLog.info(
            work,
            "Replacing worker Job %s, which %s"
                .formatted(
                    job.getMetadata().getName(),
                    replace
                        ? "has not reported in time"
                        : hasEnded(job) ? "has ended" : "belongs to an earlier ConfigMap"));
      }
      handle.delete();
    }
  }

  private PodTemplateSpec podTemplate() {
    return cluster
        .client()
        .getKubernetesSerialization()
        .unmarshal(
            new String(
                Base64.getDecoder().decode(cluster.settings().workerTemplate().orElseThrow()),
                UTF_8),
            PodTemplateSpec.class);
  }

  /**
   * The workers' ServiceAccount, as the owner of their ConfigMaps. A worker can do nothing without
   * it, so uninstalling the chart, or turning workers off, deletes the workers too. Empty if the
   * account is missing, or if roles other than the chart's hide it.
   */
  List<OwnerReference> owners() {
    String name = podTemplate().getSpec().getServiceAccountName();
    try {
      ServiceAccount account =
          name == null
              ? null
              : cluster
                  .client()
                  .serviceAccounts()
                  .inNamespace(cluster.operatorNamespace())
                  .withName(name)
                  .get();
      return account == null
          ? List.of()
          : List.of(
              new OwnerReferenceBuilder()
                  .withApiVersion(account.getApiVersion())
                  .withKind(account.getKind())
                  .withName(name)
                  .withUid(account.getMetadata().getUid())
                  .build());
    } catch (KubernetesClientException e) {
      if (e.getCode() != HttpURLConnection.HTTP_FORBIDDEN) {
        throw e;
      }
      return List.of();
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
   * Builds the Job. Kubernetes replaces a failed pod only once, and then the operator replaces the
   * Job, because Kubernetes' backoff grows to minutes.
   */
  private Job buildJob(Work work, WorkerConfigMap configMap) {
    PodTemplateSpec pod = podTemplate();
    pod.getSpec()
        .getContainers()
        .get(0)
        .getEnv()
        .add(new EnvVar(CONFIG_MAP_VARIABLE, configMap.address(), null));
    Job job =
        new JobBuilder()
            .withNewMetadata()
            .withNamespace(cluster.operatorNamespace())
            .withName(configMap.map().getMetadata().getName())
            .addToLabels(LABELS)
            .addToAnnotations(WORK_ANNOTATION, ResourceLog.subject(work))
            .endMetadata()
            .withNewSpec()
            .withBackoffLimit(1)
            .withTtlSecondsAfterFinished(FINISHED_JOB_TTL_SECONDS)
            .withNewPodFailurePolicy()
            .addNewRule()
            .withAction("Ignore")
            .addNewOnPodCondition("True", "DisruptionTarget")
            .endRule()
            .endPodFailurePolicy()
            .withTemplate(pod)
            .endSpec()
            .build();
    job.addOwnerReference(configMap.map());
    return job;
  }

  /** Whether a worker has been started for the work, and not yet deleted. */
  public boolean existsFor(Work work) {
    return areEnabled() && WorkerConfigMap.find(cluster, WorkerConfigMap.nameFor(work)).isPresent();
  }

  public void delete(Work work) {
    if (areEnabled()) {
      delete(WorkerConfigMap.nameFor(work));
    }
  }

  /**
   * Deletes the ConfigMap and the Job. A worker that is still running exits when it finds its
   * ConfigMap gone.
   */
  void delete(String name) {
    cluster.client().configMaps().inNamespace(cluster.operatorNamespace()).withName(name).delete();
    job(name).delete();
  }

  private Resource<Job> job(String name) {
    return cluster
        .client()
        .batch()
        .v1()
        .jobs()
        .inNamespace(cluster.operatorNamespace())
        .withName(name);
  }
}
