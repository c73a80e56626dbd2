package io.tablewright.cli.store;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ManagedFieldsEntry;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.tablewright.api.ChangeSet;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.ShardMove;
import io.tablewright.common.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads and patches the work in a Kubernetes cluster. */
public record ClusterWorkSource(KubernetesClient client, String namespace) implements WorkSource {
  private static final Pattern GITOPS_MANAGERS =
      Pattern.compile("argocd.*|kustomize-controller|helm-controller");

  @Override
  public List<HasMetadata> list(boolean allNamespaces) {
    return Stream.<Class<? extends HasMetadata>>of(
            SchemaMigration.class, ShardMove.class, ChangeSet.class)
        .<HasMetadata>flatMap(
            kind ->
                (allNamespaces
                        ? client.resources(kind).inAnyNamespace()
                        : client.resources(kind).inNamespace(namespace))
                    .list().getItems().stream())
        .toList();
  }

  @Override
  public void edit(HasMetadata resource, Map<String, Object> spec) {
    client
        .resources(resource.getClass())
        .inNamespace(namespace)
        .withName(resource.getMetadata().getName())
        .patch(
            new PatchContext.Builder()
                .withPatchType(PatchType.JSON_MERGE)
                .withFieldManager("tablewright")
                .build(),
            Json.write(Map.of("spec", spec)));
  }

  @Override
  public List<String> warningsFor(HasMetadata resource, Map<String, Object> spec) {
    List<String> warnings = new ArrayList<>();
    for (ManagedFieldsEntry entry : resource.getMetadata().getManagedFields()) {
      if (GITOPS_MANAGERS.matcher(entry.getManager()).matches() && entry.getFieldsV1() != null) {
        ownedFields("spec", spec, entry.getFieldsV1().getAdditionalProperties().get("f:spec"))
            .forEach(
                field ->
                    warnings.add(
                        "%s owns %s, and may set it back. Make the same edit in git."
                            .formatted(entry.getManager(), field)));
      }
    }
    return warnings;
  }

  /** The paths of the edited fields that also appear in a field manager's managedFields tree. */
  private static Stream<String> ownedFields(
      String path, @Nullable Object edit, @Nullable Object ownership) {
    if (!(ownership instanceof Map<?, ?> fields)) {
      return Stream.of();
    }
    return edit instanceof Map<?, ?> parts
        ? parts.entrySet().stream()
            .flatMap(
                part ->
                    ownedFields(
                        path + "." + part.getKey(),
                        part.getValue(),
                        fields.get("f:" + part.getKey())))
        : Stream.of(path);
  }

  @Override
  public String where() {
    return "in namespace " + namespace;
  }
}
