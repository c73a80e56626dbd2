package io.tablewright.operator.schedule;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.tablewright.binding.spec.ResourceLookup;
import java.util.Map;
import java.util.stream.Stream;

/** Finds and lists the resources of one namespace, on the API server or in a cache. */
public interface ResourceSource extends ResourceLookup {
  /**
   * Lists a kind. The caller must not modify the results.
   *
   * @param labels what the caller is looking for. Resources without them may be listed too
   */
  <T extends HasMetadata> Stream<T> list(Class<T> kind, Map<String, String> labels);
}
