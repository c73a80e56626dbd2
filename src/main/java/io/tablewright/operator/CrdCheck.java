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
 * Checks the cluster's CRDs, since an old one silently drops the fields that it lacks, checkpoints
 * too.
 */
final class CrdCheck {
  private static final String CURE =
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
        throw new InstallationException("The CRD %s is not installed. %s".formatted(name, CURE));
      }
      List<String> missing =
          missing("", Crds.schema(Crds.of(kind)), Crds.schema(installed))
              .limit(FIELDS_SHOWN)
              .toList();
      if (!missing.isEmpty()) {
        throw new InstallationException(
            "The CRD %s is older than this operator, and lacks %s. %s"
                .formatted(name, String.join(", ", missing), CURE));
      }
    }
  }

  private static Stream<String> missing(String path, JSONSchemaProps ours, JSONSchemaProps theirs) {
    Map<String, JSONSchemaProps> present = parts(theirs);
    return parts(ours).entrySet().stream()
        .flatMap(
            part -> {
              JSONSchemaProps twin = present.get(part.getKey());
              return twin == null
                  ? Stream.of(path + part.getKey())
                  : missing(path + part.getKey(), part.getValue(), twin);
            });
  }

  private static Map<String, JSONSchemaProps> parts(JSONSchemaProps schema) {
    Map<String, JSONSchemaProps> parts = new TreeMap<>();
    schema.getProperties().forEach((name, field) -> parts.put("." + name, field));
    if (schema.getItems() != null) {
      parts.put("[]", schema.getItems().getSchema());
    }
    if (schema.getAdditionalProperties() != null) {
      parts.put(".*", schema.getAdditionalProperties().getSchema());
    }
    return parts;
  }
}
