package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodSpecBuilder;
import io.tablewright.testing.Tool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The chart and the kustomization, from installation to removal. */
class PackagingIT {
  private static final String CHART = "charts/tablewright";
  private static final String[] EVERYTHING = {
    "monitoring.serviceMonitor=true",
    "monitoring.alerts=true",
    "monitoring.dashboard=true",
    "monitoring.labels.release=prometheus"
  };

  /**
   * Asserts that the pod meets the restricted Pod Security level. The pod must be rejected without
   * its security context, which proves that the level is enforced.
   */
  static void assertRestricted(ApiServer server, String namespace, PodSpec pod) {
    server
        .tool(
            "kubectl",
            "label",
            "--overwrite",
            "namespace",
            namespace,
            "pod-security.kubernetes.io/enforce=restricted")
        .succeeds();
    Consumer<PodSpec> admit =
        spec ->
            server
                .client()
                .resource(
                    new PodBuilder()
                        .withNewMetadata()
                        .withNamespace(namespace)
                        .withName("trial")
                        .endMetadata()
                        .withSpec(spec)
                        .build())
                .dryRun()
                .create();
    Eventually.holds(
        () ->
            assertThatThrownBy(
                    () -> admit.accept(new PodSpecBuilder(pod).withSecurityContext(null).build()))
                .hasMessageContaining("violates PodSecurity"));
    admit.accept(pod);
    assertThat(pod.getContainers().get(0).getSecurityContext().getReadOnlyRootFilesystem())
        .isTrue();
  }

  @Test
  void theKustomizationInstallsARestrictedPod() {
    ApiServer server = ApiServer.shared();
    assertRestricted(
        server, ApiServer.HOME, new HelmRelease(server, ApiServer.HOME, "tablewright").pod());
    assertThat(
            server
                .tool(
                    "kubectl",
                    "get",
                    "deployment,pdb",
                    "-n",
                    ApiServer.HOME,
                    "-o",
                    "jsonpath={.items[*].spec['replicas', 'maxUnavailable']}")
                .succeeds())
        .isEqualTo("2 1");
  }

  @Test
  @Tag("slow")
  void anUpgradeBringsTheCrdsThatTheOperatorInsistsOnAndAnUninstallLeavesThem(@TempDir Path folder)
      throws IOException {
    Tool.of("cp", "-R", CHART, folder.toString()).succeeds();
    Path crd = folder.resolve("tablewright/files/crds/shardmoves.tablewright.io-v1.yml");
    Files.writeString(crd, Files.readString(crd).replace(" backlog:", " pending:"));
    try (ApiServer server = new ApiServer()) {
      server.tool("kubectl", "create", "namespace", "platform").succeeds();
      try (HelmRelease chart = new HelmRelease(server, "platform", "tablewright")) {
        chart.upgrade(CHART, "crds.install=false");
        assertRefusesToStart(chart, "keyspaces.tablewright.io is not installed");
        chart.upgrade(folder.resolve("tablewright").toString(), "crds.install=true");
        server.awaitCrds();
        assertRefusesToStart(
            chart,
            "shardmoves.tablewright.io is older than this operator, and lacks"
                + " .status.progress.backlog. Run helm upgrade");

        chart.upgrade(
            CHART,
            "networkPolicy.enabled=true",
            "networkPolicy.metricsFrom[0].podSelector.matchLabels.app=prometheus",
            "networkPolicy.egress[0].ports[0].port=3306",
            "monitoring.dashboard=true");
        assertRestricted(server, "platform", chart.pod());
        assertThat(
                server
                    .client()
                    .network()
                    .networkPolicies()
                    .inNamespace("platform")
                    .withName("tablewright")
                    .require()
                    .getSpec()
                    .getPolicyTypes())
            .containsExactly("Ingress", "Egress");
        assertThat(
                server
                    .client()
                    .configMaps()
                    .inNamespace("platform")
                    .withName("tablewright")
                    .require()
                    .getData())
            .containsValue(Files.readString(Path.of(CHART, "files/dashboard.json")));
        try (OperatorProcess operator = chart.startLeader()) {
          var container = chart.pod().getContainers().get(0);
          Stream.of(
                  container.getStartupProbe(),
                  container.getLivenessProbe(),
                  container.getReadinessProbe())
              .forEach(
                  probe ->
                      Http.get(
                          "http://" + operator.metricsAddress() + probe.getHttpGet().getPath()));
          server.tool("kubectl", "apply", "-f", "examples/2-migration.yaml").succeeds();
          server
              .tool(
                  "kubectl",
                  "wait",
                  "--for=condition=Reconciling",
                  "-f",
                  "examples/2-migration.yaml",
                  "--timeout=2m")
              .succeeds();
        }
      }
      assertThat(
              server
                  .tool("kubectl", "get", "tablewright,deployments", "-A", "-o", "name")
                  .succeeds())
          .isEqualTo("schemamigration.tablewright.io/widen-order-id\n");
    }
  }

  private static void assertRefusesToStart(HelmRelease chart, String why) {
    try (OperatorProcess operator = chart.start()) {
      assertThat(operator.awaitExit()).isOne();
      assertThat(operator.log()).contains(why).doesNotContain("Standing by");
    }
  }

  private static Tool render(String... values) {
    return Tool.of(
        "helm",
        Stream.concat(
                Stream.of("template", CHART, "--kube-version=1.31.0", "--set=crds.install=false"),
                Stream.of(values).map(value -> "--set=" + value))
            .toArray(String[]::new));
  }

  @Test
  void theOptionalObjectsComeOnRequest() {
    Tool.of("helm", "lint", "--strict", "--kube-version=1.31.0", CHART).succeeds();
    assertThat(render().succeeds())
        .doesNotContain("monitoring.coreos.com", "NetworkPolicy", "grafana", "jobs");
    assertThat(render(EVERYTHING).succeeds())
        .contains(
            "kind: ServiceMonitor",
            "kind: PrometheusRule",
            "{{ $labels.name }}",
            "grafana_dashboard",
            "release: prometheus");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"replica=3", "workers.enabled=maybe", "namespaces={Shop}", "logFormat=xml"})
  void aWrongValueIsNamed(String value) {
    assertThat(render(value).run().exits(1).err()).contains(value.split("[.=]")[0]);
  }
}
