package io.tablewright.operator.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fabric8.kubernetes.api.model.discovery.v1.EndpointSlice;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.tablewright.api.RoutingSpec;
import io.tablewright.binding.routing.RoutingChange;
import io.tablewright.e2e.ApiServer;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.endpoint.Tls;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.hook.Hooks;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Services on a real API server, written with the operator's permissions. Kubernetes refuses
 * loopback addresses in them, so no server stands behind these, and nothing connects.
 */
class ServiceRoutingIT {
  private final String name = "db-" + UUID.randomUUID();
  private final KubernetesClient admin = ApiServer.shared().client();

  @AutoClose
  private final KubernetesClient operator =
      new KubernetesClientBuilder()
          .withConfig(
              Config.fromKubeconfig(
                  ApiServer.shared().operatorKubeconfig(ApiServer.shared().port())))
          .build();

  private void create(String yaml) {
    admin.resource(yaml.replace("NAME", name)).inNamespace("default").create();
  }

  private void service(boolean labelled, String spec) {
    create(
        "apiVersion: v1\nkind: Service\nmetadata: {name: NAME, labels: {tablewright.io/routing: '%b'}}\nspec: %s"
            .formatted(labelled, spec));
  }

  private static RoutingChange.End at(String host) {
    return new RoutingChange.End(
        "shop",
        Topology.single(new Endpoint(host, 3307, "shop", "user", "secret", Tls.PREFERRED)),
        List.of());
  }

  private Routing routing(String from, String to) {
    return new ClusterRouting(
        operator,
        "default",
        new RoutingSpec(null, name, null),
        new RoutingChange(at(from), at(to), Map.of(), null),
        Hooks.NONE);
  }

  private List<String> drift(String from, String to) {
    RoutingSpec spec = new RoutingSpec(null, name, null);
    return PublishedRouting.read(operator, "default", spec)
        .leadingToSource(
            spec, new RoutingChange(at(from), at(to), Map.of(), null), MoveSelection.ALL);
  }

  private String externalName() {
    return admin
        .services()
        .inNamespace("default")
        .withName(name)
        .require()
        .getSpec()
        .getExternalName();
  }

  private List<EndpointSlice> slices() {
    return admin
        .discovery()
        .v1()
        .endpointSlices()
        .inNamespace("default")
        .withLabel("kubernetes.io/service-name", name)
        .list()
        .getItems();
  }

  @Test
  void anExternalNameIsRepointedAndRestored() {
    service(true, "{type: ExternalName, externalName: old.example}");
    Routing routing = routing("old.example", "new.example");
    routing.check();
    assertThat(externalName()).isEqualTo("old.example");
    routing.publish(Map.of());
    assertThat(externalName()).isEqualTo("new.example");
    assertThat(drift("old.example", "new.example")).isEmpty();
    routing.reversed().publish(Map.of());
    assertThat(drift("old.example", "new.example")).containsExactly("Service " + name);
    assertThat(externalName()).isEqualTo("old.example");
    assertThatThrownBy(routing("old.example", "192.0.2.2")::check)
        .hasMessageContaining("only to a host name");
  }

  @Test
  void aServiceWithoutASelectorLeadsOnlyToTheTarget() {
    service(true, "{ports: [{name: sql, port: 3306}]}");
    create(
        "apiVersion: discovery.k8s.io/v1\n"
            + "kind: EndpointSlice\n"
            + "metadata: {name: NAME-1, labels: {kubernetes.io/service-name: NAME}}\n"
            + "addressType: IPv4\n"
            + "endpoints: [{addresses: [192.0.2.1]}]");
    create(
        "apiVersion: v1\n"
            + "kind: Endpoints\n"
            + "metadata: {name: NAME}\n"
            + "subsets: [{addresses: [{ip: 192.0.2.1}], ports: [{name: sql, port: 3306}]}]");
    Routing routing = routing("192.0.2.1", "192.0.2.2");
    routing.check();
    assertThat(slices()).map(slice -> slice.getMetadata().getName()).containsExactly(name + "-1");
    assertThat(drift("192.0.2.1", "192.0.2.2")).containsExactly("Service " + name);
    routing.publish(Map.of());
    routing.publish(Map.of());
    assertThat(drift("192.0.2.1", "192.0.2.2")).isEmpty();
    assertThat(slices())
        .map(
            slice ->
                slice.getEndpoints().get(0).getAddresses()
                    + " "
                    + slice.getPorts().get(0).getName()
                    + " "
                    + slice.getPorts().get(0).getPort())
        .containsExactly("[192.0.2.2] sql 3307");
    assertThat(
            admin
                .endpoints()
                .inNamespace("default")
                .withName(name)
                .require()
                .getSubsets()
                .get(0)
                .getAddresses()
                .get(0)
                .getIp())
        .isEqualTo("192.0.2.2");
  }

  @ParameterizedTest
  @CsvSource({"false, is not labelled", "true, has a selector"})
  void aServiceThatCannotBeRepointedIsRefused(boolean labelled, String complaint) {
    assertThatThrownBy(routing("192.0.2.1", "192.0.2.2")::check)
        .hasMessageContaining("does not exist");
    service(labelled, "{selector: {app: mysql}, ports: [{port: 3306}]}");
    assertThatThrownBy(routing("192.0.2.1", "192.0.2.2")::check).hasMessageContaining(complaint);
  }
}
