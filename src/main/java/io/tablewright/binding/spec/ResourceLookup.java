package io.tablewright.binding.spec;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import org.jspecify.annotations.Nullable;

/**
 * Finds the Keyspaces, Secrets and ConfigMaps of one namespace by name: in a cluster, or in the
 * files given to the command line.
 */
public interface ResourceLookup {
  String namespace();

  <T extends HasMetadata> @Nullable T find(Class<T> kind, String name);

  static ResourceLookup of(KubernetesClient client, String namespace) {
    return new ResourceLookup() {
      @Override
      public String namespace() {
        return namespace;
      }

      @Override
      public <T extends HasMetadata> @Nullable T find(Class<T> kind, String name) {
        return client.resources(kind).inNamespace(namespace).withName(name).get();
      }
    };
  }
}
