package io.tablewright.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.GenericKubernetesResourceList;
import io.fabric8.kubernetes.client.dsl.NonNamespaceOperation;
import io.fabric8.kubernetes.client.dsl.Resource;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.fabric8.kubernetes.client.dsl.base.ResourceDefinitionContext;
import io.tablewright.e2e.ApiServer;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.Tool;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import org.awaitility.core.ThrowingRunnable;

/** An API server with one build's CRDs. Resources are plain JSON, so that no field is lost. */
final class PinCluster implements AutoCloseable {
  /** The namespace of the workers' Jobs and ConfigMaps. */
  static final String OPERATOR_NAMESPACE = "default";

  private final ApiServer server = new ApiServer();

  PinCluster(Path crds) {
    kubectl("create", "-f", crds.toString()).succeeds();
    server.awaitCrds();
    for (String namespace : List.of(PinScenario.NAMESPACE, PinScenario.WORKER_NAMESPACE)) {
      server
          .client()
          .resource("apiVersion: v1\nkind: Namespace\nmetadata: {name: %s}".formatted(namespace))
          .create();
      create(
          PinFiles.parse(
              """
              apiVersion: v1
              kind: Secret
              metadata: {namespace: %s, name: mysql, labels: {tablewright.io/credentials: "true"}}
              stringData: {username: tablewright, password: %s, signingKey: a key of enough bytes}
              """
                  .formatted(namespace, MySqlServer.PASSWORD)));
    }
  }

  /** The timeout only ends a broken test. */
  static void eventually(ThrowingRunnable assertion) {
    await()
        .atMost(Duration.ofSeconds(Long.getLong("e2e.patience", 300)))
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(400))
        .pollInSameThread()
        .dontCatchUncaughtExceptions()
        .untilAsserted(assertion);
  }

  String kubeconfig() {
    return server.adminKubeconfig();
  }

  Tool kubectl(String... arguments) {
    return server.tool("kubectl", arguments);
  }

  private NonNamespaceOperation<
          GenericKubernetesResource,
          GenericKubernetesResourceList,
          Resource<GenericKubernetesResource>>
      resources(String kind, String namespace) {
    return server
        .client()
        .genericKubernetesResources(
            new ResourceDefinitionContext.Builder()
                .withGroup(Set.of("ConfigMap", "Secret").contains(kind) ? "" : "tablewright.io")
                .withVersion("v1")
                .withKind(kind)
                .withPlural(kind.toLowerCase(Locale.ROOT) + "s")
                .withNamespaced(true)
                .build())
        .inNamespace(namespace);
  }

  private Resource<GenericKubernetesResource> handle(JsonNode resource) {
    return resources(resource.get("kind").asText(), resource.at("/metadata/namespace").asText())
        .resource(PinFiles.YAML.convertValue(resource, GenericKubernetesResource.class));
  }

  /** Creates the resource, with its status if it has one, and returns it as stored. */
  JsonNode create(JsonNode resource) {
    ObjectNode copy = resource.deepCopy();
    copy.withObject("/metadata").remove(List.of("uid", "resourceVersion", "generation"));
    ObjectNode created = PinFiles.YAML.valueToTree(handle(copy).create());
    return resource.has("status")
        ? PinFiles.YAML.valueToTree(
            handle(created.set("status", resource.get("status"))).updateStatus())
        : created;
  }

  /** A missing node if there is no such resource. */
  JsonNode get(String kind, String namespace, String name) {
    GenericKubernetesResource found = resources(kind, namespace).withName(name).get();
    if (found == null) {
      return MissingNode.getInstance();
    }
    found.getMetadata().setManagedFields(null);
    return PinFiles.YAML.valueToTree(found);
  }

  JsonNode get(JsonNode resource) {
    return get(
        resource.get("kind").asText(),
        resource.at("/metadata/namespace").asText(),
        resource.at("/metadata/name").asText());
  }

  List<JsonNode> workerConfigMaps() {
    return resources("ConfigMap", OPERATOR_NAMESPACE)
        .withLabel("app.kubernetes.io/component", "worker")
        .list()
        .getItems()
        .stream()
        .map(map -> get("ConfigMap", OPERATOR_NAMESPACE, map.getMetadata().getName()))
        .toList();
  }

  void editSpec(JsonNode work, String yaml) {
    resources(work.get("kind").asText(), work.at("/metadata/namespace").asText())
        .withName(work.at("/metadata/name").asText())
        .patch(
            PatchContext.of(PatchType.JSON_MERGE),
            PinFiles.parse("{spec: " + yaml + "}").toString());
  }

  /** Also waits for its finalizer. */
  void delete(JsonNode resource) {
    handle(resource).delete();
    eventually(() -> assertThat(get(resource).isMissingNode()).as("%s is gone", resource).isTrue());
  }

  /** Returns the resource once its status is about its present spec, and passes the test. */
  JsonNode awaitStatus(JsonNode resource, String expected, Predicate<JsonNode> test) {
    AtomicReference<JsonNode> last = new AtomicReference<>();
    eventually(
        () -> {
          JsonNode now = get(resource);
          last.set(now);
          JsonNode status = now.path("status");
          if (status.path("phase").asText().equals("Failed")) {
            throw new IllegalStateException(
                now.at("/metadata/name") + " has failed: " + status.path("message"));
          }
          assertThat(
                  status.path("observedGeneration").asLong(-1)
                          == now.at("/metadata/generation").asLong()
                      && test.test(status))
              .withFailMessage(
                  "%s should be %s, but is %s: %s",
                  now.at("/metadata/name"), expected, status.path("phase"), status.path("message"))
              .isTrue();
        });
    return last.get();
  }

  JsonNode awaitPhase(JsonNode work, String phase) {
    return awaitStatus(work, phase, status -> status.path("phase").asText().equals(phase));
  }

  JsonNode awaitReason(JsonNode work, String reason) {
    return awaitStatus(
        work,
        reason,
        status -> status.path("conditions").findValuesAsText("reason").contains(reason));
  }

  @Override
  public void close() {
    server.close();
  }
}
