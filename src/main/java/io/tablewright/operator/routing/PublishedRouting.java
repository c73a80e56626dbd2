package io.tablewright.operator.routing;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.discovery.v1.EndpointSlice;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.tablewright.api.RoutingSpec;
import io.tablewright.binding.routing.RoutingChange;
import io.tablewright.binding.routing.RoutingDocument;
import io.tablewright.common.Json;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.sharding.Shard;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The objects of a move's routing, as they were when read. A missing object is null.
 *
 * @param slices the EndpointSlices of the Service, unless it is an ExternalName
 */
public record PublishedRouting(
    @Nullable ConfigMap configMap, @Nullable Service service, List<EndpointSlice> slices) {
  /** The field managers of Argo CD and Flux. */
  private static final Pattern GITOPS_MANAGER =
      Pattern.compile("argocd.*|kustomize-controller|helm-controller");

  public static PublishedRouting read(KubernetesClient client, String namespace, RoutingSpec spec) {
    String serviceName = spec.serviceName();
    Service service =
        serviceName == null
            ? null
            : client.services().inNamespace(namespace).withName(serviceName).get();
    return new PublishedRouting(
        spec.configMapName() == null
            ? null
            : client.configMaps().inNamespace(namespace).withName(spec.configMapName()).get(),
        service,
        service == null || service.getSpec().getExternalName() != null
            ? List.of()
            : new ServiceRouting(client, namespace, service.getMetadata().getName()).slices());
  }

  private Stream<HasMetadata> objects() {
    return Stream.<HasMetadata>concat(
        Stream.<HasMetadata>of(configMap, service).filter(Objects::nonNull), slices.stream());
  }

  /** Changes whenever one of the objects does. */
  public List<String> versions() {
    return objects().map(object -> object.getMetadata().getResourceVersion()).toList();
  }

  /** Names each object that sends applications to the move's source for rows that it has moved. */
  public List<String> leadingToSource(
      RoutingSpec spec, RoutingChange move, MoveSelection selection) {
    List<String> found = new ArrayList<>();
    String document =
        configMap == null ? "" : configMap.getData().getOrDefault(ConfigMapRouting.KEY, "");
    if (spec.configMapName() != null && RoutingDocument.leadsToSource(move, selection, document)) {
      found.add("ConfigMap " + spec.configMapName());
    }
    if (serviceLeadsTo(move.from()) && !isSameServer(move)) {
      found.add("Service " + spec.serviceName());
    }
    return found;
  }

  /** A Service cannot tell two databases of one server apart, nor an ExternalName two ports. */
  private boolean isSameServer(RoutingChange move) {
    return endpoints(move.to())
        .anyMatch(
            target ->
                endpoints(move.from())
                    .anyMatch(
                        source ->
                            source.host().equalsIgnoreCase(target.host())
                                && (slices.isEmpty() || source.port() == target.port())));
  }

  private boolean serviceLeadsTo(RoutingChange.End end) {
    return service != null
        && endpoints(end)
            .anyMatch(
                shard ->
                    shard.host().equalsIgnoreCase(service.getSpec().getExternalName())
                        || slices.stream().anyMatch(slice -> lists(slice, shard)));
  }

  private static boolean lists(EndpointSlice slice, Endpoint shard) {
    return slice.getEndpoints() != null
        && slice.getEndpoints().stream()
            .anyMatch(endpoint -> endpoint.getAddresses().contains(shard.host()))
        && (slice.getPorts() == null
            || slice.getPorts().isEmpty()
            || slice.getPorts().stream()
                .anyMatch(port -> Objects.equals(port.getPort(), shard.port())));
  }

  private static Stream<Endpoint> endpoints(RoutingChange.End end) {
    return end.chosen().shards().stream().map(Shard::endpoint);
  }

  /**
   * Returns a warning for each object in which Argo CD or Flux owns the field that a move writes.
   */
  List<String> gitOpsWarnings() {
    return objects()
        .flatMap(
            object ->
                object.getMetadata().getManagedFields().stream()
                    .filter(
                        owner ->
                            GITOPS_MANAGER.matcher(String.valueOf(owner.getManager())).matches()
                                && owner.getFieldsV1() != null
                                && Json.write(owner.getFieldsV1().getAdditionalProperties())
                                    .contains("\"f:" + routingField(object) + "\""))
                    .limit(1)
                    .map(
                        owner ->
                            "%s manages %s of %s %s, and may set it back to the fenced source after the cutover. Have it ignore that field, or remove the field from git."
                                .formatted(
                                    owner.getManager(),
                                    routingField(object),
                                    object.getKind(),
                                    object.getMetadata().getName())))
        .toList();
  }

  private static String routingField(HasMetadata object) {
    return object instanceof ConfigMap
        ? ConfigMapRouting.KEY
        : object instanceof Service ? "externalName" : "endpoints";
  }
}
