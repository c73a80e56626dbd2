package io.tablewright.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.FieldValidateable;
import io.fabric8.kubernetes.client.dsl.Resource;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.fabric8.kubernetes.client.dsl.base.ResourceDefinitionContext;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * A resource in the cluster, seen as kubectl sees it: as JSON, and not through the product's types.
 */
final class AppliedResource {
  private static final KubernetesSerialization SERIALIZATION = new KubernetesSerialization();

  private final KubernetesClient client = ApiServer.shared().client();
  private final GenericKubernetesResource manifest;

  AppliedResource(String namespace, String yaml) {
    manifest = SERIALIZATION.unmarshal(yaml, GenericKubernetesResource.class);
    manifest.getMetadata().setNamespace(namespace);
  }

  private Resource<GenericKubernetesResource> resource() {
    ResourceDefinitionContext kind =
        new ResourceDefinitionContext.Builder()
            .withGroup(manifest.getApiVersion().equals("v1") ? "" : "tablewright.io")
            .withVersion("v1")
            .withKind(manifest.getKind())
            .withPlural(manifest.getKind().toLowerCase(Locale.ROOT) + "s")
            .withNamespaced(true)
            .build();
    return client
        .genericKubernetesResources(kind)
        .inNamespace(manifest.getMetadata().getNamespace())
        .resource(manifest);
  }

  /** Creates the resource from its manifest, refusing unknown fields as kubectl does. */
  AppliedResource create() {
    resource().fieldValidation(FieldValidateable.Validation.STRICT).create();
    return this;
  }

  /** Merges this YAML into the resource. */
  AppliedResource patch(String yaml) {
    resource()
        .patch(
            PatchContext.of(PatchType.JSON_MERGE),
            SERIALIZATION.asJson(SERIALIZATION.unmarshal(yaml, Map.class)));
    return this;
  }

  AppliedResource edit(String spec) {
    return patch("spec: " + spec);
  }

  /** Overwrites the whole status, as a restore from a backup does. */
  void replaceStatus(Object status) {
    String patch =
        SERIALIZATION.asJson(List.of(Map.of("op", "replace", "path", "/status", "value", status)));
    resource().subresource("status").patch(PatchContext.of(PatchType.JSON), patch);
  }

  void delete() {
    resource().delete();
  }

  boolean exists() {
    return resource().get() != null;
  }

  void awaitGone() {
    Eventually.holds(() -> assertThat(resource().get()).isNull());
  }

  JsonNode json() {
    return SERIALIZATION.convertValue(resource().require(), JsonNode.class);
  }

  /** The value at a JSON pointer, or an empty string. */
  String text(String pointer) {
    return json().at(pointer).asText();
  }

  long number(String pointer) {
    return json().at(pointer).asLong();
  }

  /**
   * Returns the condition of this type, or a missing node. Like {@code kubectl wait}, it ignores a
   * condition that describes an older generation.
   */
  private static JsonNode condition(JsonNode resource, String type) {
    return resource
        .at("/status/conditions")
        .valueStream()
        .filter(condition -> condition.path("type").asText().equals(type))
        .filter(
            condition ->
                condition.path("observedGeneration").asLong()
                    == resource.at("/metadata/generation").asLong())
        .findFirst()
        .orElse(MissingNode.getInstance());
  }

  JsonNode condition(String type) {
    return condition(json(), type);
  }

  /** The types of the conditions that are True. */
  List<String> conditions() {
    return conditions(json());
  }

  private static List<String> conditions(JsonNode resource) {
    return resource
        .at("/status/conditions")
        .valueStream()
        .map(condition -> condition.path("type").asText())
        .filter(type -> condition(resource, type).path("status").asText().equals("True"))
        .toList();
  }

  private JsonNode awaitStatus(String what, Predicate<JsonNode> reached) {
    JsonNode resource =
        Eventually.passes(
            this::json,
            seen ->
                assertThat(reached.test(seen)).as("%s in %s", what, seen.path("status")).isTrue());
    assertThat(conditions(resource))
        .filteredOn(Set.of("Ready", "Reconciling", "Stalled")::contains)
        .hasSizeLessThan(2);
    return resource;
  }

  AppliedResource awaitReady() {
    return awaitCondition("Ready");
  }

  /** Waits until the condition is True, and fails at once if the work has failed. */
  AppliedResource awaitCondition(String type) {
    JsonNode resource =
        awaitStatus(type, seen -> conditions(seen).contains(type) || isIn(seen, "Failed"));
    assertThat(conditions(resource)).as("%s", resource.path("status")).contains(type);
    return this;
  }

  AppliedResource awaitPhase(String phase) {
    JsonNode resource = awaitStatus(phase, seen -> isIn(seen, phase) || isIn(seen, "Failed"));
    assertThat(resource.at("/status/phase").asText())
        .as("%s", resource.path("status"))
        .isEqualTo(phase);
    return this;
  }

  private static boolean isIn(JsonNode resource, String phase) {
    return resource.at("/status/phase").asText().equals(phase)
        && !condition(resource, "Ready").isMissingNode();
  }

  /** Waits until Ready has this reason, and returns its message. */
  String awaitReason(String reason) {
    JsonNode resource =
        awaitStatus(
            reason, seen -> condition(seen, "Ready").path("reason").asText().equals(reason));
    return condition(resource, "Ready").path("message").asText();
  }

  List<Event> events() {
    return client
        .v1()
        .events()
        .inNamespace(manifest.getMetadata().getNamespace())
        .withField("involvedObject.uid", text("/metadata/uid"))
        .list()
        .getItems();
  }

  List<String> eventReasons() {
    return events().stream().map(Event::getReason).toList();
  }

  /** Waits for an Event with this reason, and returns its message. */
  String awaitEvent(String reason) {
    Eventually.holds(() -> assertThat(eventReasons()).contains(reason));
    return events().stream()
        .filter(event -> event.getReason().equals(reason))
        .map(Event::getMessage)
        .collect(joining("\n"));
  }
}
