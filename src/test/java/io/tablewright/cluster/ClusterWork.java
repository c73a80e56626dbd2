package io.tablewright.cluster;

import static io.tablewright.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.fabric8.kubernetes.client.dsl.base.ResourceDefinitionContext;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/** Work of any kind, and the application that writes to its database meanwhile. */
record ClusterWork(
    TestCluster cluster, String namespace, String kind, String name, ApplicationPod application) {
  private JsonNode status() {
    return new ObjectMapper()
        .valueToTree(
            cluster
                .client
                .genericKubernetesResources(
                    new ResourceDefinitionContext.Builder()
                        .withGroup("tablewright.io")
                        .withVersion("v1")
                        .withKind(kind)
                        .withPlural(kind.toLowerCase(Locale.ROOT) + "s")
                        .withNamespaced(true)
                        .build())
                .inNamespace(namespace)
                .withName(name)
                .require())
        .path("status");
  }

  boolean isMove() {
    return kind.equals("ShardMove");
  }

  String phase() {
    return status().path("phase").asText();
  }

  void edit(String spec) {
    cluster
        .tool(
            "kubectl",
            "patch %s %s -n %s --type=merge --patch-file=/dev/stdin"
                .formatted(kind, name, namespace))
        .fed("spec: " + spec)
        .succeeds();
  }

  void awaitPhase(String phase) {
    await(
        phase,
        status -> assertThat(status.path("phase").asText()).as("%s", status).isEqualTo(phase));
  }

  /**
   * Waits until some rows are copied, and then slows the copy so that it outlasts any disruption.
   */
  ClusterWork inMidCopy() {
    await(
        "in mid-copy",
        status -> {
          assertThat(status.path("phase").asText()).as("%s", status).isEqualTo("Copying");
          assertThat(status.at("/progress/rowsCopied").asLong()).isGreaterThan(1500);
          assertThat(status.has("checkpoint")).isTrue();
        });
    edit("{throttle: {maxRowsPerSecond: 5}}");
    return this;
  }

  void awaitRestorePointAfter(Instant time) {
    await(
        "past " + time,
        status -> assertThat(status.at("/backup/newest").asText()).isGreaterThan(time.toString()));
  }

  private void await(String what, Consumer<JsonNode> assertion) {
    eventually(
        name + " is " + what,
        () -> {
          JsonNode status = status();
          if (status.path("phase").asText().equals("Failed")) {
            throw new IllegalStateException(name + " has failed: " + status);
          }
          assertion.accept(status);
        });
  }

  List<String> eventReasons() {
    return cluster
        .client
        .v1()
        .events()
        .inNamespace(namespace)
        .withField("involvedObject.name", name)
        .list()
        .getItems()
        .stream()
        .map(event -> event.getReason())
        .toList();
  }
}
