package io.tablewright.operator;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.apiextensions.v1.CustomResourceDefinition;
import io.fabric8.kubernetes.api.model.apiextensions.v1.JSONSchemaProps;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.api.Crds;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.operator.config.InstallationException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Checks at startup that the cluster's CRDs are current. With an old CRD, the API server would
 * silently drop the fields that it lacks, including checkpoints.
 */
final class CrdCheck {
  private static final String REMEDY =
      "Run helm upgrade with this version's chart, or kubectl apply -f crds/ from this version.";
  private static final int FIELDS_SHOWN = 5;

  private CrdCheck() {}

  /** Throws {@link InstallationException} unless each CRD has every field that this version has. */
  static void requireCurrent(KubernetesClient client) {
    for (Class<? extends HasMetadata> kind : Crds.KINDS) {
      String name = HasMetadata.getFullResourceName(kind);
      CustomResourceDefinition installed;
      try {
        installed = client.apiextensions().v1().customResourceDefinitions().withName(name).get();
      } catch (KubernetesClientException e) {
        if (ApiErrors.isRefusal(e)) {
          throw new InstallationException(
              "The CRD %s cannot be read: %s. Give the operator the roles in deploy/."
                  .formatted(name, ApiErrors.rootMessage(e)));
        }
        throw e;
      }
      if (installed == null) {
        throw new InstallationException("The CRD %s is not installed. %s".formatted(name, REMEDY));
      }
      List<String> missingFields =
          missingFields("", Crds.schema(Crds.of(kind)), Crds.schema(installed))
              .limit(FIELDS_SHOWN)
              .toList();
      if (!missingFields.isEmpty()) {
        throw new InstallationException(
            "The CRD %s is older than this operator, and lacks %s. %s"
                .formatted(name, String.join(", ", missingFields), REMEDY));
      }
    }
  }

  private static Stream<String> missingFields(
      String path, JSONSchemaProps expected, JSONSchemaProps installed) {
    Map<String, JSONSchemaProps> present = children(installed);
    return children(expected).entrySet().stream()
        .flatMap(
            child -> {
              JSONSchemaProps installedField = present.get(child.getKey());
              return installedField == null
                  ? Stream.of(path + child.getKey())
                  : missingFields(path + child.getKey(), child.getValue(), installedField);
            });
  }

  private static Map<String, JSONSchemaProps> children(JSONSchemaProps schema) {
    Map<String, JSONSchemaProps> children = new TreeMap<>();
    schema.getProperties().forEach((name, field) -> children.put("." + name, field));
    if (schema.getItems() != null) {
      children.put("[]", schema.getItems().getSchema());
    }
    if (schema.getAdditionalProperties() != null) {
      children.put(".*", schema.getAdditionalProperties().getSchema());
    }
    return children;
  }
}
