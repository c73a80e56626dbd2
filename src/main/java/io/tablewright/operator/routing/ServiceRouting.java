package io.tablewright.operator.routing;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.EndpointSubsetBuilder;
import io.fabric8.kubernetes.api.model.Endpoints;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServicePort;
import io.fabric8.kubernetes.api.model.discovery.v1.EndpointSlice;
import io.fabric8.kubernetes.api.model.discovery.v1.EndpointSliceBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.tablewright.api.Names;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.sharding.Topology;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Points a Kubernetes Service at a move's single target shard, through its ExternalName or its
 * EndpointSlices.
 */
record ServiceRouting(KubernetesClient client, String namespace, String name) {
  private static final String SERVICE_NAME_LABEL = "kubernetes.io/service-name";
  private static final String MANAGED_BY_LABEL = "endpointslice.kubernetes.io/managed-by";
  private static final String MIRRORING_CONTROLLER = "endpointslicemirroring-controller.k8s.io";

  void write(Topology target, boolean dryRun) {
    if (target.shards().size() != 1) {
      throw refusal(
          "can lead to one shard, and the move ends on " + target.shards().size(),
          "Remove routing.serviceName.");
    }
    Service service = client.services().inNamespace(namespace).withName(name).get();
    if (service == null) {
      throw refusal("does not exist", "Create it, labelled " + Names.ROUTING_LABEL + "=true.");
    }
    ClusterRouting.requireLabel(service, "serviceName");
    Endpoint shard = target.shards().get(0).endpoint();
    boolean isIpAddress = shard.host().matches("[\\d.]+|.*:.*");
    List<ServicePort> ports = service.getSpec().getPorts();
    if ("ExternalName".equals(service.getSpec().getType())) {
      if (isIpAddress
          || (!ports.isEmpty()
              && ports.stream().noneMatch(port -> port.getPort() == shard.port()))) {
        throw refusal(
            "is an ExternalName, which leads only to a host name and keeps its port",
            "Give the shard such a name, or use a Service without a selector.");
      }
      service.getSpec().setExternalName(shard.host().toLowerCase(Locale.ROOT));
      client.resource(service).dryRun(dryRun).update();
    } else if (!service.getSpec().getSelector().isEmpty()) {
      throw refusal(
          "has a selector, so Kubernetes decides where it leads",
          "Use one without, or an ExternalName.");
    } else if (!isIpAddress || ports.size() != 1) {
      throw refusal(
          "has no selector, so it needs one port, and a shard whose host is an IP address",
          "Give it those, or use an ExternalName.");
    } else {
      repoint(ports.get(0).getName(), shard, dryRun);
    }
  }

  /**
   * Makes the shard the only endpoint of a Service without a selector. Other EndpointSlices are
   * deleted and the Endpoints object is rewritten, since they would still lead to the source.
   */
  private void repoint(@Nullable String portName, Endpoint shard, boolean dryRun) {
    String family = shard.host().contains(":") ? "IPv6" : "IPv4";
    String sliceName = name + "-tablewright-" + family.toLowerCase(Locale.ROOT);
    List<EndpointSlice> slices = slices();
    var request =
        client
            .resource(
                new EndpointSliceBuilder()
                    .withNewMetadata()
                    .withNamespace(namespace)
                    .withName(sliceName)
                    .addToLabels(SERVICE_NAME_LABEL, name)
                    .addToLabels(MANAGED_BY_LABEL, Names.GROUP)
                    .endMetadata()
                    .withAddressType(family)
                    .addNewEndpoint()
                    .withAddresses(shard.host())
                    .endEndpoint()
                    .addNewPort()
                    .withName(requireNonNullElse(portName, ""))
                    .withPort(shard.port())
                    .endPort()
                    .build())
            .dryRun(dryRun);
    if (slices.stream().anyMatch(slice -> slice.getMetadata().getName().equals(sliceName))) {
      request.update();
    } else {
      request.create();
    }
    slices.stream()
        .filter(
            slice ->
                !slice.getMetadata().getName().equals(sliceName)
                    && !MIRRORING_CONTROLLER.equals(
                        slice.getMetadata().getLabels().get(MANAGED_BY_LABEL)))
        .forEach(slice -> client.resource(slice).dryRun(dryRun).delete());
    Endpoints mirrored = client.endpoints().inNamespace(namespace).withName(name).get();
    if (mirrored != null) {
      mirrored.setSubsets(
          List.of(
              new EndpointSubsetBuilder()
                  .addNewAddress()
                  .withIp(shard.host())
                  .endAddress()
                  .addNewPort()
                  .withName(portName)
                  .withPort(shard.port())
                  .endPort()
                  .build()));
      client.resource(mirrored).dryRun(dryRun).update();
    }
  }

  List<EndpointSlice> slices() {
    return client
        .discovery()
        .v1()
        .endpointSlices()
        .inNamespace(namespace)
        .withLabel(SERVICE_NAME_LABEL, name)
        .list()
        .getItems();
  }

  private Problem refusal(String complaint, String remedy) {
    return Problem.needsAction(Reason.RoutingRefused, "Service %s %s.".formatted(name, complaint))
        .withRemedy(remedy);
  }
}
