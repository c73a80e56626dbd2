package io.tablewright.cluster;

import static io.tablewright.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.coordination.v1.Lease;
import io.fabric8.kubernetes.client.informers.ResourceEventHandler;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import io.tablewright.testing.Tool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The Helm release, in a namespace that enforces the level {@code restricted}. It saves the log of
 * each of its containers, and notes each container that fails.
 */
final class InstalledChart implements AutoCloseable {
  static final String NAMESPACE = "tablewright-test-operator";
  private static final String VOLUME = "tablewright-test-backups";
  private static final Path RELEASE = Path.of(System.getProperty("cluster.release"));

  /** The optimising compiler would take more CPU than the work, in pods that live for minutes. */
  private static final String QUICK_COMPILER =
      "env[0].name=JAVA_TOOL_OPTIONS,env[0].value=-XX:TieredStopAtLevel=1";

  private final TestCluster cluster;
  private final Map<String, Tool.Running> logs = new ConcurrentHashMap<>();
  private final Map<String, String> failures = new ConcurrentHashMap<>();
  private final SharedIndexInformer<Pod> informer;

  InstalledChart(TestCluster cluster) {
    this.cluster = cluster;
    assertThat(cluster.kubectl("get crds -o name"))
        .as("The CRDs of a cluster without Tablewright. The scenarios would delete its resources")
        .doesNotContain(".tablewright.io");
    cluster.createNamespace(NAMESPACE, "restricted");
    informer =
        cluster
            .client
            .pods()
            .inNamespace(NAMESPACE)
            .inform(
                new ResourceEventHandler<>() {
                  @Override
                  public void onAdd(Pod pod) {
                    observe(pod);
                  }

                  @Override
                  public void onUpdate(Pod before, Pod pod) {
                    observe(pod);
                  }

                  @Override
                  public void onDelete(Pod pod, boolean finalStateUnknown) {
                    observe(pod);
                  }
                });
  }

  private void observe(Pod pod) {
    String name = pod.getMetadata().getName();
    for (ContainerStatus container : pod.getStatus().getContainerStatuses()) {
      if (container.getState().getRunning() != null) {
        logs.computeIfAbsent(
            name + "-" + container.getRestartCount(),
            _key -> cluster.tool("kubectl", "logs -f -n " + NAMESPACE + " " + name).start());
      }
      Stream.of(container.getState().getTerminated(), container.getLastState().getTerminated())
          // 143 is the exit code of a JVM that has stopped in order after SIGTERM.
          .filter(
              end ->
                  end != null
                      && end.getContainerID() != null
                      && end.getExitCode() != 0
                      && end.getExitCode() != 143)
          .forEach(end -> failures.put(name, end.getReason() + " " + end.getExitCode()));
    }
  }

  /** Installs or upgrades to this checkout's chart and image, and sets no other value. */
  void installWithDefaults() {
    upgrade("charts/tablewright", TestCluster.TAG, Stream.empty());
  }

  void install(String... values) {
    upgrade(
        "charts/tablewright",
        TestCluster.TAG,
        Stream.concat(Stream.of(QUICK_COMPILER), Stream.of(values)));
  }

  /** Installs the chart, the CRDs and the image of the last release. */
  void installLastRelease() {
    uninstall();
    deleteCrds();
    upgrade(
        RELEASE + "/charts/tablewright",
        RELEASE.getFileName().toString(),
        Stream.of(QUICK_COMPILER));
  }

  private void upgrade(String chart, String tag, Stream<String> values) {
    cluster
        .tool(
            "helm",
            "upgrade --install --reset-values tablewright %s -n %s --set-string image.repository=%s,image.tag=%s%s"
                .formatted(
                    chart,
                    NAMESPACE,
                    TestCluster.IMAGE,
                    tag,
                    values.map(value -> " --set " + value).collect(Collectors.joining())))
        .succeeds();
    eventually(
        "the rollout of " + tag + " is complete",
        () -> {
          cluster
              .tool("kubectl", "rollout status --timeout=2m deployment/tablewright -n " + NAMESPACE)
              .succeeds();
          assertThat(pods("operator"))
              .hasSize(2)
              .allSatisfy(
                  pod -> assertThat(pod.getSpec().getContainers().get(0).getImage()).endsWith(tag));
          leader();
        });
  }

  /**
   * Creates a claim for a folder of the node, and returns its name. The level {@code restricted}
   * forbids a pod to name that folder itself.
   */
  String createBackupVolume() {
    String folder = "hostPath: {path: /run/%s, type: DirectoryOrCreate}".formatted(VOLUME);
    cluster.apply(
        MySqlPods.NAMESPACE,
        """
        apiVersion: v1
        kind: Pod
        metadata: {name: chmod}
        spec:
          restartPolicy: Never
          securityContext: {runAsUser: 0}
          containers:
            - {name: chmod, image: "%s:%s", command: [chmod, "777", /backups], volumeMounts: [{name: backups, mountPath: /backups}]}
          volumes: [{name: backups, %s}]
        """
            .formatted(TestCluster.IMAGE, TestCluster.TAG, folder));
    cluster.awaitSuccess(MySqlPods.NAMESPACE, "chmod");
    cluster.apply(
        NAMESPACE,
        """
        apiVersion: v1
        kind: PersistentVolume
        metadata: {name: %1$s}
        spec: {capacity: {storage: 1Gi}, accessModes: [ReadWriteMany], %2$s}
        ---
        apiVersion: v1
        kind: PersistentVolumeClaim
        metadata: {name: %1$s}
        spec: {volumeName: %1$s, storageClassName: "", accessModes: [ReadWriteMany], resources: {requests: {storage: 1Gi}}}
        """
            .formatted(VOLUME, folder));
    return VOLUME;
  }

  void uninstall() {
    cluster.tool("helm", "uninstall --ignore-not-found tablewright -n " + NAMESPACE).succeeds();
    eventually(
        "the release has no pods left",
        () -> assertThat(cluster.kubectl("get pods -o name -n %s", NAMESPACE)).isEmpty());
  }

  private void deleteCrds() {
    cluster.kubectl("delete --ignore-not-found -f crds/");
  }

  List<Pod> pods(String component) {
    return cluster
        .client
        .pods()
        .inNamespace(NAMESPACE)
        .withLabel("app.kubernetes.io/component", component)
        .list()
        .getItems();
  }

  Pod leader() {
    Lease lease = cluster.client.leases().inNamespace(NAMESPACE).withName("tablewright").get();
    assertThat(lease).isNotNull();
    String holder = String.valueOf(lease.getSpec().getHolderIdentity());
    List<Pod> leaders =
        pods("operator").stream()
            .filter(pod -> holder.startsWith(pod.getMetadata().getName()))
            .toList();
    assertThat(leaders).as("the pod that holds the Lease, %s", holder).hasSize(1);
    return leaders.get(0);
  }

  /** The Jobs, pods and ConfigMaps of workers. */
  List<String> workerObjects() {
    return cluster
        .kubectl(
            "get jobs,pods,configmaps -o name -l app.kubernetes.io/component=worker -n %s",
            NAMESPACE)
        .lines()
        .toList();
  }

  /** Returns and forgets the pods whose container has failed, as at its memory limit. */
  Map<String, String> takeFailures() {
    Map<String, String> taken = Map.copyOf(failures);
    failures.clear();
    return taken;
  }

  void saveLogs() throws IOException {
    for (Map.Entry<String, Tool.Running> log : logs.entrySet()) {
      Files.writeString(TestCluster.LOGS.resolve(log.getKey() + ".log"), log.getValue().out());
    }
  }

  @Override
  public void close() {
    informer.close();
    logs.values().forEach(Tool.Running::close);
    uninstall();
    deleteCrds();
    cluster.deleteNamespace(NAMESPACE);
    cluster.kubectl("delete persistentvolume %s --ignore-not-found", VOLUME);
  }
}
