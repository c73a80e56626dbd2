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
 * Reads one kind of work from the API server, and writes its status and finalizer. Every write
 * fails with a conflict if the resource has changed since it was read.
 */
public final class WorkStore<W extends Work> {
  private final KubernetesClient client;
  private final Class<W> type;

  public WorkStore(KubernetesClient client, Class<W> type) {
    this.client = client;
    this.type = type;
  }

  /**
   * Reads from the API server, since in the informer's cache work that has just failed might still
   * seem to run.
   */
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

  /** Patches only the conditions, so that status fields unknown to this version are kept. */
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
