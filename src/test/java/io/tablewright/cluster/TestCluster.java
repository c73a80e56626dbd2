package io.tablewright.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.testing.Tool;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.awaitility.core.ThrowingRunnable;

/** The cluster that dev/cluster names, as its administrator sees it. */
final class TestCluster implements AutoCloseable {
  static final Path LOGS = Path.of("target/cluster");
  static final String IMAGE = "localhost/tablewright";
  static final String TAG = System.getProperty("cluster.tag");

  /** Only ends a broken test. It is not a bound on how fast the product must be. */
  private static final Duration TIMEOUT = Duration.ofMinutes(10);

  private final Path kubeconfig = Path.of(System.getProperty("cluster.kubeconfig"));
  final KubernetesClient client =
      new KubernetesClientBuilder().withConfig(Config.fromKubeconfig(kubeconfig.toFile())).build();

  static void eventually(String what, ThrowingRunnable assertion) {
    await(what)
        .atMost(TIMEOUT)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofSeconds(1))
        .pollInSameThread()
        .ignoreExceptionsInstanceOf(KubernetesClientException.class)
        .untilAsserted(assertion);
    System.out.printf("%tT %s%n", System.currentTimeMillis(), what);
  }

  static String read(String file) {
    try {
      return Files.readString(Path.of(file));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The arguments are separated by spaces. */
  Tool tool(String program, String arguments) {
    return Tool.of(program, arguments.split(" ")).with("KUBECONFIG", kubeconfig.toString());
  }

  String kubectl(String format, Object... values) {
    return tool("kubectl", format.formatted(values)).succeeds();
  }

  void apply(String namespace, String manifests) {
    tool("kubectl", "apply -f - -n " + namespace).fed(manifests).succeeds();
  }

  /** Creates a namespace that enforces this Pod Security level. */
  void createNamespace(String name, String level) {
    kubectl("create namespace %s", name);
    kubectl("label namespace %s pod-security.kubernetes.io/enforce=%s", name, level);
    eventually(
        "namespace " + name + " has its account",
        () ->
            assertThat(client.serviceAccounts().inNamespace(name).withName("default").get())
                .isNotNull());
  }

  void deleteNamespace(String name) {
    kubectl("delete namespace %s --ignore-not-found --wait=false", name);
    eventually(
        "namespace " + name + " is gone",
        () -> assertThat(client.namespaces().withName(name).get()).isNull());
  }

  Pod pod(String namespace, String name) {
    return client.pods().inNamespace(namespace).withName(name).get();
  }

  /** Waits until the pod's one container has ended with the exit code 0, and returns its log. */
  String awaitSuccess(String namespace, String name) {
    eventually(
        "pod " + name + " has ended",
        () -> assertThat(pod(namespace, name).getStatus().getPhase()).isIn("Succeeded", "Failed"));
    String log = kubectl("logs -n %s %s", namespace, name);
    assertThat(pod(namespace, name).getStatus().getPhase()).as(log).isEqualTo("Succeeded");
    return log;
  }

  /**
   * Sends SIGKILL to a pod's process. Deleting the pod would send SIGTERM first, and the first
   * process of a container cannot be killed from inside it. So another pod on its node does it.
   */
  void kill(Pod victim, String privilegedNamespace) {
    String container =
        victim.getStatus().getContainerStatuses().get(0).getContainerID().replaceAll(".*//", "");
    String name = "kill-" + container.substring(0, 12);
    apply(
        privilegedNamespace,
        """
        apiVersion: v1
        kind: Pod
        metadata: {name: %s}
        spec:
          nodeName: %s
          hostPID: true
          restartPolicy: Never
          containers:
            - name: kill
              image: %s:%s
              command: [bash, -c, 'kill -KILL $(grep -ls %s /proc/[0-9]*/cgroup | cut -d / -f 3)']
        """
            .formatted(name, victim.getSpec().getNodeName(), IMAGE, TAG, container));
    awaitSuccess(privilegedNamespace, name);
  }

  @Override
  public void close() {
    client.close();
  }
}
