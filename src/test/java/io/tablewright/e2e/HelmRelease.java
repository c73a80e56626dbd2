package io.tablewright.e2e;

import io.fabric8.kubernetes.api.model.PodSpec;
import java.util.stream.Stream;

/** One release of the chart, which is uninstalled when this is closed. */
record HelmRelease(ApiServer server, String namespace, String name) implements AutoCloseable {
  /**
   * Installs a release that watches only the test's namespace. The shared operator stays installed,
   * but its process is stopped.
   */
  static HelmRelease watching(TestNamespace testNamespace, String... values) {
    OperatorProcess.stopShared();
    HelmRelease chart =
        new HelmRelease(
            ApiServer.shared(),
            testNamespace.closeLater(new TestNamespace()).name(),
            "tablewright-" + testNamespace.name());
    chart.upgrade(
        "charts/tablewright",
        Stream.concat(
                Stream.of(
                    "crds.install=false",
                    "pollInterval=300ms",
                    "namespaces={" + testNamespace.name() + "}"),
                Stream.of(values))
            .toArray(String[]::new));
    return testNamespace.closeLater(chart);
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

  OperatorProcess startLeader() {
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
