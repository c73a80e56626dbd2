package io.tablewright.operator.worker;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.common.Digests;
import io.tablewright.common.Json;
import io.tablewright.operator.kube.Cluster;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The ConfigMap, beside the operator, through which a worker reports. It lasts from the start of
 * some work to its end, and owns the Job. Passing through the API server, a report needs no port or
 * key of its own, and outlasts both ends.
 */
record WorkerConfigMap(ConfigMap map) {
  static final int FORMAT = 1;
  private static final String WORK = "work";
  private static final String WORKER = "worker";
  private static final String REPORT = "report";

  /** The resource that is to be carried out. */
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
            cluster.client().configMaps().inNamespace(cluster.operatorNamespace()).withName(name).get())
        .map(WorkerConfigMap::new);
  }

  static WorkerConfigMap create(Cluster cluster, Work work) {
    ObjectMeta about = work.getMetadata();
    return new WorkerConfigMap(
        cluster
            .client()
            .resource(
                new ConfigMapBuilder()
                    .withNewMetadata()
                    .withNamespace(cluster.operatorNamespace())
                    .withName(nameFor(work))
                    .addToLabels(WorkerJobs.LABELS)
                    .endMetadata()
                    .addToData(
                        WORK,
                        Json.write(
                            new WorkReference(
                                FORMAT,
                                work.getKind(),
                                about.getNamespace(),
                                about.getName(),
                                about.getUid())))
                    .build())
            .create());
  }

  /** Tells it from any other, also of the same name. */
  String address() {
    return map.getMetadata().getName() + "/" + map.getMetadata().getUid();
  }

  WorkReference workReference() {
    return Json.read(requireNonNull(map.getData().get(WORK)), WorkReference.class);
  }

  /** The process that claimed it last, and alone may go on. */
  String worker() {
    return map.getData().getOrDefault(WORKER, "");
  }

  Optional<WorkStatus> report(KubernetesClient client) {
    return Optional.ofNullable(map.getData().get(REPORT))
        .map(json -> client.getKubernetesSerialization().unmarshal(json, WorkStatus.class));
  }

  /** Fails if it has been written since it was read. The time makes each post a sign of life. */
  WorkerConfigMap write(KubernetesClient client, String worker, @Nullable WorkStatus report) {
    ConfigMapBuilder next =
        new ConfigMapBuilder(map)
            .addToData(WORKER, worker)
            .addToData("time", Instant.now().toString());
    if (report != null) {
      next.addToData(REPORT, Json.writeWithoutNulls(report));
    }
    return new WorkerConfigMap(client.resource(next.build()).update());
  }
}
