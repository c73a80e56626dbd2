package io.tablewright.e2e;

import io.fabric8.kubernetes.api.model.PodSpec;
import java.util.stream.Stream;

/** One release of the chart, which is uninstalled when this is closed. */
record HelmRelease(ApiServer server, String namespace, String name) implements AutoCloseable {
  /**
   * Beside the shared operator's installation, whose process is stopped, and for one namespace
   * alone.
   */
  static HelmRelease watching(TestNamespace site, String... values) {
    OperatorProcess.stopShared();
    HelmRelease chart =
        new HelmRelease(
            ApiServer.shared(),
            site.own(new TestNamespace()).namespace(),
            "tablewright-" + site.namespace());
    chart.upgrade(
        "charts/tablewright",
        Stream.concat(
                Stream.of(
                    "crds.install=false",
                    "pollInterval=300ms",
                    "namespaces={" + site.namespace() + "}"),
                Stream.of(values))
            .toArray(String[]::new));
    return site.own(chart);
  }

  void upgrade(String folder, String... values) {
    server
        .tool(
            "helm",
            Stream.concat(
                    Stream.of("upgrade", "--install", name, folder, "--namespace", namespace),
                    Stream.of(values).map(value -> "--set=" + value))
                .toArray(String[]::new))
        .succeeds();
  }

  PodSpec pod() {
    return server
        .client()
        .apps()
        .deployments()
        .inNamespace(namespace)
        .withName(name)
        .require()
        .getSpec()
        .getTemplate()
        .getSpec();
  }

  OperatorProcess start() {
    return OperatorProcess.pod(server, namespace, pod());
  }

  OperatorProcess lead() {
    server.client().leases().inNamespace(namespace).withName(name).delete();
    OperatorProcess operator = start();
    operator.awaitLog("Leading");
    return operator;
  }

  @Override
  public void close() {
    server.tool("helm", "uninstall", name, "--namespace", namespace).succeeds();
  }
}
