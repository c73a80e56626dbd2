package io.tablewright.operator.routing;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.tablewright.api.Names;
import io.tablewright.binding.routing.RoutingChange;
import io.tablewright.binding.routing.RoutingDocument;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import org.jspecify.annotations.Nullable;

/**
 * Publishes a move's routing as {@code routing.json} in a ConfigMap. The ConfigMap has no owner
 * reference, because deleting a finished move must not delete the routing.
 */
record ConfigMapRouting(KubernetesClient client, String namespace, String name) {
  static final String KEY = "routing.json";

  void write(RoutingChange move, boolean dryRun) {
    ConfigMap existing = client.configMaps().inNamespace(namespace).withName(name).get();
    var request = client.resource(updated(existing, move)).dryRun(dryRun);
    if (existing == null) {
      request.create();
    } else {
      request.update();
    }
  }

  private ConfigMap updated(@Nullable ConfigMap existing, RoutingChange move) {
    ConfigMap base =
        existing != null
            ? existing
            : new ConfigMapBuilder()
                .withNewMetadata()
                .withNamespace(namespace)
                .withName(name)
                .addToLabels(Names.ROUTING_LABEL, "true")
                .endMetadata()
                .build();
    ClusterRouting.requireLabel(base, "configMapName");
    try {
      return new ConfigMapBuilder(base)
          .addToData(KEY, RoutingDocument.after(move, base.getData().getOrDefault(KEY, "")))
          .build();
    } catch (IllegalArgumentException e) {
      throw Problem.needsAction(
              Reason.RoutingRefused,
              "The key %s of ConfigMap %s %s.".formatted(KEY, name, e.getMessage()))
          .withRemedy("Mend it, or name another in routing.configMapName.");
    }
  }
}
