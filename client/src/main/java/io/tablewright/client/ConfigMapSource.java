package io.tablewright.client;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import java.util.Objects;
import java.util.Optional;

/**
 * Watches a move's {@code routing.configMapName} through the Kubernetes API. The application needs
 * {@code io.fabric8:kubernetes-client}, and the verbs list and watch on that ConfigMap.
 */
public final class ConfigMapSource implements RoutingSource {
  private final SharedIndexInformer<ConfigMap> informer;

  /** Returns once the API server has answered. The caller closes the Kubernetes client. */
  public ConfigMapSource(KubernetesClient client, String namespace, String name) {
    informer = client.configMaps().inNamespace(namespace).withName(name).inform();
  }

  @Override
  public Optional<String> read() {
    return informer.getStore().list().stream()
        .map(map -> map.getData().get("routing.json"))
        .filter(Objects::nonNull)
        .findFirst();
  }

  @Override
  public void close() {
    informer.close();
  }
}
