package io.tablewright.cli.store;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ManagedFieldsEntry;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.tablewright.api.Backup;
import io.tablewright.api.ChangeSet;
import io.tablewright.api.Restore;
import io.tablewright.api.Work;
import io.tablewright.common.Json;
import java.net.HttpURLConnection;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads and patches the work in a Kubernetes cluster. */
public record ClusterWorkSource(KubernetesClient client, String namespace) implements WorkSource {
  private static final Pattern GITOPS_MANAGERS =
      Pattern.compile("argocd.*|kustomize-controller|helm-controller");

  @Override
  public List<HasMetadata> list(boolean allNamespaces) {
    return Stream.<Class<? extends HasMetadata>>concat(
            Work.KINDS.stream(), Stream.of(ChangeSet.class))
        .<HasMetadata>flatMap(kind -> list(kind, allNamespaces).stream())
        .toList();
  }

  /**
   * An earlier release's installation has no CRDs for backups, and a role that was written for it
   * does not cover them.
   */
  private List<? extends HasMetadata> list(
      Class<? extends HasMetadata> kind, boolean allNamespaces) {
    try {
      return (allNamespaces
              ? client.resources(kind).inAnyNamespace()
              : client.resources(kind).inNamespace(namespace))
          .list()
          .getItems();
    } catch (KubernetesClientException e) {
      if (Set.of(Backup.class, Restore.class).contains(kind)
          && Set.of(HttpURLConnection.HTTP_FORBIDDEN, HttpURLConnection.HTTP_NOT_FOUND)
              .contains(e.getCode())) {
        return List.of();
      }
      throw e;
    }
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
