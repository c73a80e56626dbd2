package io.tablewright.operator.kube;

import static java.util.stream.Collectors.toMap;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.tablewright.operator.schedule.ResourceSource;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the resources of one namespace from the API server. */
record LiveResources(KubernetesClient client, String namespace) implements ResourceSource {
  private static final String LABEL_NAME = "[A-Za-z0-9]([-\\w.]{0,61}[A-Za-z0-9])?";
  private static final Pattern LABEL =
      Pattern.compile("([a-z0-9]{1,63}(\\.[a-z0-9]{1,63}){0,2}/)?" + LABEL_NAME + "=" + LABEL_NAME);

  @Override
  public <T extends HasMetadata> @Nullable T find(Class<T> kind, String name) {
    return client.resources(kind).inNamespace(namespace).withName(name).get();
  }

  /** Sends only labels that are surely valid, since the API server refuses a malformed selector. */
  @Override
  public <T extends HasMetadata> Stream<T> list(Class<T> kind, Map<String, String> labels) {
    return client
        .resources(kind)
        .inNamespace(namespace)
        .withLabels(
            labels.entrySet().stream()
                .filter(label -> LABEL.matcher(label.getKey() + "=" + label.getValue()).matches())
                .collect(toMap(Map.Entry::getKey, Map.Entry::getValue)))
        .list()
        .getItems()
        .stream();
  }
}
