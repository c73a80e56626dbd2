package io.tablewright.binding.spec;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import org.jspecify.annotations.Nullable;

/** The resources of one namespace that a manifest may refer to by name. */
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
