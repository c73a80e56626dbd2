package io.tablewright.operator.kube;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.Resource;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.tablewright.api.Condition;
import io.tablewright.api.Names;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.common.Json;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes one kind of work. Every write fails if the resource changed since it was read.
 */
public final class WorkStore<W extends Work> {
  private final KubernetesClient client;
  private final Class<W> type;

  public WorkStore(KubernetesClient client, Class<W> type) {
    this.client = client;
    this.type = type;
  }

  /** Past the informer's cache, in which work that has just failed might still seem to run. */
  public @Nullable W read(ResourceID id) {
    return resource(id).get();
  }

  public W writeStatus(W work, WorkStatus status) {
    if (status.equals(work.getStatus())) {
      return work;
    }
    work.replaceStatus(status);
    return client.resource(work).updateStatus();
  }

  /** Leaves the rest of the status as it is, fields that this version does not know included. */
  public void writeConditions(W work, List<Condition> conditions) {
    if (!conditions.equals(work.getStatus().conditions())) {
      resource(ResourceID.fromResource(work))
          .subresource("status")
          .patch(
              PatchContext.of(PatchType.JSON_MERGE),
              Json.write(
                  Map.of(
                      "metadata",
                          Map.of("resourceVersion", work.getMetadata().getResourceVersion()),
                      "status", Map.of("conditions", conditions))));
    }
  }

  public W withFinalizer(W work) {
    return work.hasFinalizer(Names.FINALIZER)
        ? work
        : writeFinalizers(
            work, Stream.concat(work.getFinalizers().stream(), Stream.of(Names.FINALIZER)));
  }

  public void removeFinalizer(W work) {
    if (work.hasFinalizer(Names.FINALIZER)) {
      writeFinalizers(
          work, work.getFinalizers().stream().filter(name -> !name.equals(Names.FINALIZER)));
    }
  }

  private W writeFinalizers(W work, Stream<String> finalizers) {
    Map<String, Object> metadata =
        Map.of(
            "resourceVersion",
            work.getMetadata().getResourceVersion(),
            "finalizers",
            finalizers.toList());
    return resource(ResourceID.fromResource(work))
        .patch(PatchContext.of(PatchType.JSON_MERGE), Json.write(Map.of("metadata", metadata)));
  }

  private Resource<W> resource(ResourceID id) {
    return client
        .resources(type)
        .inNamespace(id.getNamespace().orElseThrow())
        .withName(id.getName());
  }
}
