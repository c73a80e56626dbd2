package io.tablewright.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.Tool;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Starts the programs of a built checkout, today's or a release's, and kills them when closed. */
final class PackagedBuild implements AutoCloseable {
  private static final String WORKER_TEMPLATE =
      "{\"spec\":{\"restartPolicy\":\"Never\",\"containers\":[{\"name\":\"worker\",\"image\":\"tablewright\"}]}}";

  private final Path root;
  private final Queue<Tool.Running> started = new ConcurrentLinkedQueue<>();

  PackagedBuild(Path root) {
    this.root = root.toAbsolutePath();
    Runtime.getRuntime().addShutdownHook(new Thread(this::close));
  }

  /** This checkout, whose jars Maven has packaged. */
  static PackagedBuild today() {
    Tool.of("dev/package", "--built").succeeds();
    return new PackagedBuild(Path.of(""));
  }

  Path file(String path) {
    return root.resolve(path);
  }

  /** The base URLs of the operator's two HTTP servers. */
  record OperatorUrls(String metrics, String page) {}

  OperatorUrls startOperator(PinCluster cluster) {
    String metrics = MySqlServer.HOST + ":" + MySqlServer.freePort();
    int page = MySqlServer.freePort();
    start(
        operator(cluster)
            .with("TABLEWRIGHT_NAMESPACES", PinScenario.NAMESPACE)
            .with("TABLEWRIGHT_METRICS_ADDRESS", metrics)
            .with("TABLEWRIGHT_PAGE_PORT", String.valueOf(page)));
    return new OperatorUrls("http://" + metrics, "http://" + MySqlServer.HOST + ":" + page);
  }

  /** An operator that leaves the work in its namespace to Jobs, which no kubelet starts. */
  Tool.Running startOperatorWithWorkers(PinCluster cluster) {
    return start(
        operator(cluster)
            .with("TABLEWRIGHT_NAMESPACES", PinScenario.WORKER_NAMESPACE)
            .with(
                "TABLEWRIGHT_WORKER_TEMPLATE",
                Base64.getEncoder().encodeToString(WORKER_TEMPLATE.getBytes(UTF_8))));
  }

  Tool.Running startWorker(PinCluster cluster, JsonNode configMap) {
    return start(
        operator(cluster)
            .with(
                "TABLEWRIGHT_WORKER_MAILBOX",
                configMap.at("/metadata/name").asText()
                    + "/"
                    + configMap.at("/metadata/uid").asText()));
  }

  private Tool operator(PinCluster cluster) {
    Path kubeconfig = Path.of("target/e2e/pins-" + UUID.randomUUID() + ".kubeconfig");
    PinFiles.write(kubeconfig, cluster.kubeconfig());
    return Tool.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-Xmx512m",
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-jar",
            file("target/quarkus-app/quarkus-run.jar").toString())
        .with("KUBECONFIG", kubeconfig.toAbsolutePath().toString())
        .with("TABLEWRIGHT_LEADER_ELECTION_ENABLED", "false")
        .with("TABLEWRIGHT_LEADER_ELECTION_NAMESPACE", PinCluster.OPERATOR_NAMESPACE)
        .with("TABLEWRIGHT_METRICS_ADDRESS", MySqlServer.HOST + ":0")
        .with("TABLEWRIGHT_PAGE_PORT", "0")
        .with("TABLEWRIGHT_HOOK_HOSTS", MySqlServer.HOST)
        .with("TABLEWRIGHT_MAX_WORK_PER_SERVER", "100")
        .with("TABLEWRIGHT_POLL_INTERVAL", "700ms");
  }

  Tool commandLine(Path stateHome, List<String> arguments) {
    return Tool.of(
            file("target/cli/tablewright/bin/tablewright").toString(),
            arguments.toArray(String[]::new))
        .with("XDG_STATE_HOME", stateHome.toAbsolutePath().toString())
        .with("TABLEWRIGHT_PASSWORD", MySqlServer.PASSWORD)
        .with("TABLEWRIGHT_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1");
  }

  Tool.Running start(Tool tool) {
    Tool.Running running = tool.start();
    started.add(running);
    return running;
  }

  /** The output of each program is kept in {@code target/e2e}. */
  @Override
  public void close() {
    for (Tool.Running running = started.poll(); running != null; running = started.poll()) {
      if (Files.exists(running.outFile())) {
        PinFiles.write(
            Path.of("target/e2e/pins-" + running.process().pid() + ".log"), running.out());
      }
      running.close();
    }
  }
}
