package io.tablewright.operator.worker;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.OwnerReference;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.common.Digests;
import io.tablewright.common.Json;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.metrics.StepTimings;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The ConfigMap, in the operator's namespace, through which a worker reports to the operator. It
 * exists from the start of the work to its end, and owns the worker's Job. Because reports pass
 * through the API server, they need no port or credentials of their own, and survive a restart of
 * either side.
 *
 * <p>Readers ignore keys that they do not know, so an optional key such as {@code timings} needs no
 * new format.
 */
record WorkerConfigMap(ConfigMap map) {
  static final int FORMAT = 1;
  private static final String WORK = "work";
  private static final String WORKER = "worker";
  private static final String REPORT = "report";
  private static final String TIMINGS = "timings";

  /** Identifies the resource that the worker is to run. */
  record WorkReference(
      @JsonProperty("format") int format,
      @JsonProperty("kind") String kind,
      @JsonProperty("namespace") String namespace,
      @JsonProperty("name") String name,
      @JsonProperty("uid") String uid) {
    @Nullable Work read(KubernetesClient client) {

      Work work = client.resources(Work.named(kind)).inNamespace(namespace).withName(name).get();
      return work != null && work.getMetadata().getUid().equals(uid) ? work : null;
    }
  }

  static String nameFor(Work work) {
    return "tablewright-" + Digests.of(List.of(work.getMetadata().getUid()));
  }

  static Optional<WorkerConfigMap> find(Cluster cluster, String name) {
    return Optional.ofNullable(
            cluster
                .client()
                .configMaps()
                .inNamespace(cluster.operatorNamespace())
                .withName(name)
                .get())
        .map(WorkerConfigMap::new);
  }

  static WorkerConfigMap create(Cluster cluster, Work work, List<OwnerReference> owners) {
    ObjectMeta metadata = work.getMetadata();
    return new WorkerConfigMap(
        cluster
            .client()
            .resource(
                new ConfigMapBuilder()
                    .withNewMetadata()
                    .withNamespace(cluster.operatorNamespace())
                    .withName(nameFor(work))
                    .addToLabels(WorkerJobs.LABELS)
                    .withOwnerReferences(owners)
                    .endMetadata()
                    .addToData(
                        WORK,
                        Json.write(
                            new WorkReference(
                                FORMAT,
                                work.getKind(),
                                metadata.getNamespace(),
                                metadata.getName(),
                                metadata.getUid())))
                    .build())
            .create());
  }

  /**
   * Returns {@code name/uid}, which also distinguishes this ConfigMap from an earlier one of the
   * same name.
   */
  String address() {
    return map.getMetadata().getName() + "/" + map.getMetadata().getUid();
  }

  WorkReference workReference() {
    return Json.read(map.getData().getOrDefault(WORK, ""), WorkReference.class);
  }

  /**
   * Returns the identity of the worker that claimed the ConfigMap last, which is the only one that
   * may continue. Empty if none has.
   */
  String worker() {
    return map.getData().getOrDefault(WORKER, "");
  }

  Optional<WorkStatus> report(KubernetesClient client) {
    return Optional.ofNullable(map.getData().get(REPORT))
        .map(json -> client.getKubernetesSerialization().unmarshal(json, WorkStatus.class));
  }

  /**
   * Returns the totals of all workers that have used this ConfigMap. An older worker stores none.
   */
  StepTimings timings() {
    return Optional.ofNullable(map.getData().get(TIMINGS))
        .map(StepTimings::parse)
        .orElse(StepTimings.NONE);
  }

  /**
   * Claims the ConfigMap and stores the report, if one is given. Fails with a conflict if the
   * ConfigMap has changed since it was read. The timestamp makes every write a heartbeat.
   */
  WorkerConfigMap write(
      KubernetesClient client, String worker, @Nullable WorkStatus report, StepTimings timings) {
    ConfigMapBuilder next =
        new ConfigMapBuilder(map)
            .addToData(WORKER, worker)
            .addToData(TIMINGS, Json.write(timings))
            .addToData("time", Instant.now().toString());
    if (report != null) {
      next.addToData(REPORT, Json.writeWithoutNulls(report));
    }
    return new WorkerConfigMap(client.resource(next.build()).update());
  }
}
