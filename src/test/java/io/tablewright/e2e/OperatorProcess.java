package io.tablewright.e2e;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.PodSpec;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The packaged operator as a process of its own. Its log is kept in {@code target/e2e}. */
public final class OperatorProcess implements AutoCloseable {
  static final Path LOGS = Path.of("target/e2e");

  /** Options with which a lost Lease is noticed within seconds. */
  static final List<String> SHORT_LEASE =
      List.of(
          "-Dtablewright.leader-election.lease-duration=4s",
          "-Dtablewright.leader-election.renew-deadline=3s",
          "-Dtablewright.leader-election.retry-period=300ms");

  static final Path BACKUP_ROOT = LOGS.resolve("backups").toAbsolutePath();
  private static final String JAR = "target/quarkus-app/quarkus-run.jar";

  /** JVM options that shorten the startup, at the cost of peak performance. */
  private static final List<String> QUICK_START =
      List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC");

  private static final List<String> FOR_TESTS =
      List.of(
          "-Dtablewright.poll-interval=300ms",
          "-Dtablewright.hook-hosts=127.0.0.1",
          "-Dtablewright.s3-hosts=127.0.0.1",
          "-Dtablewright.backup-root=" + BACKUP_ROOT,
          "-Dtablewright.github-url=http://127.0.0.1:" + FakeGitHub.PORT + "/api/v3");

  private static final AtomicInteger STARTED = new AtomicInteger();
  private static OperatorProcess shared;

  private final Relay apiServer;
  private final Path log = LOGS.resolve("operator-" + STARTED.incrementAndGet() + ".log");
  private final Process process;
  private final Process cleanupProcess;

  private OperatorProcess(List<String> options) {
    this(
        ApiServer.shared(),
        ApiServer.HOME,
        ApiServer.HOME,
        Stream.concat(options.stream(), Stream.of("-jar", JAR)).toList(),
        Map.of());
  }

  /** Stands in for the kubelet: runs the pod's own command and environment, under its account. */
  static OperatorProcess pod(ApiServer server, String namespace, PodSpec pod) {
    Container container = pod.getContainers().get(0);
    assertThat(container.getCommand()).startsWith("java");
    return new OperatorProcess(
        server,
        namespace,
        pod.getServiceAccountName(),
        Stream.concat(
                QUICK_START.stream(),
                container.getCommand().stream()
                    .skip(1)
                    .map(word -> word.replace("/app/quarkus-run.jar", JAR)))
            .toList(),
        container.getEnv().stream().collect(toMap(EnvVar::getName, EnvVar::getValue)));
  }

  private OperatorProcess(
      ApiServer server,
      String namespace,
      String account,
      List<String> arguments,
      Map<String, String> environment) {
    apiServer = new Relay(server.port());
    try {
      Path kubeconfig = Path.of(log + ".kubeconfig");
      Files.writeString(kubeconfig, server.kubeconfigOf(namespace, account, apiServer.port()));
      List<String> command =
          new ArrayList<>(
              List.of(
                  Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                  "-Xmx256m",
                  "-Dtablewright.metrics-address=127.0.0.1:0",
                  "-Dtablewright.page-port=0"));
      command.addAll(arguments);
      ProcessBuilder builder =
          new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile());
      // An inherited variable could point the operator at a real cluster.
      builder.environment().clear();
      builder.environment().putAll(environment);
      builder.environment().put("KUBECONFIG", kubeconfig.toAbsolutePath().toString());
      process = builder.start();
      // Kills the operator once this script's stdin closes, which happens however this JVM ends.
      cleanupProcess =
          new ProcessBuilder("sh", "-c", "trap '' INT HUP; read -r _; kill -9 " + process.pid())
              .start();
      process.onExit().thenRun(() -> cleanupProcess.toHandle().destroyForcibly());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The operator that tests share, which is started anew if a test has ended it. */
  static OperatorProcess shared() {
    if (shared == null || !shared.process.isAlive()) {
      shared = startLeader(List.of());
    }
    return shared;
  }

  /** Kills the shared operator, if there is one, and starts a leader with these options. */
  static OperatorProcess startLeader(List<String> options) {
    return leader(forTests(options));
  }

  private static List<String> forTests(List<String> options) {
    return Stream.of(QUICK_START, FOR_TESTS, options).flatMap(List::stream).toList();
  }

  /**
   * Kills the shared operator, and starts a leader with the image's JVM options in place of those
   * that speed up tests.
   */
  public static OperatorProcess startWithDefaults(List<String> options) {
    try {
      Stream<String> ofImage =
          Pattern.compile("\"(-XX:[^\"]+)")
              .matcher(Files.readString(Path.of("Dockerfile")))
              .results()
              .map(option -> option.group(1));
      return leader(Stream.concat(ofImage, options.stream()).toList());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static OperatorProcess leader(List<String> options) {
    stopShared();
    OperatorProcess leader = new OperatorProcess(options);
    leader.awaitLog("Leading");
    return leader;
  }

  static void stopShared() {
    if (shared != null) {
      shared.close();
    }
    // Deleting the Lease saves the next operator from waiting for it to expire.
    ApiServer.shared()
        .client()
        .leases()
        .inNamespace(ApiServer.HOME)
        .withName("tablewright")
        .delete();
  }

  /** Starts another operator, which finds the Lease taken and stands by. */
  static OperatorProcess standby(List<String> options) {
    OperatorProcess standby = new OperatorProcess(forTests(options));
    standby.awaitLog("Standing by");
    return standby;
  }

  /** The relay through which all of this operator's requests reach the API server. */
  Relay apiServer() {
    return apiServer;
  }

  public long pid() {
    return process.pid();
  }

  public String log() {
    try {
      return Files.readString(log, ISO_8859_1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void awaitLog(String text) {
    Eventually.holds(
        () ->
            assertThat(!process.isAlive() || log().contains(text))
                .as("%s in %s", text, log)
                .isTrue());
    assertThat(log()).contains(text);
  }

  /** Sends a signal by its name, such as STOP. */
  void signal(String name) {
    try {
      Process kill = new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid()).start();
      assertThat(kill.onExit().join().exitValue()).isZero();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits for the process to end, and returns its exit code. */
  int awaitExit() {
    Eventually.holds(() -> assertThat(process.isAlive()).as("%s is running", log).isFalse());
    return process.exitValue();
  }

  boolean isAlive() {
    return process.isAlive();
  }

  /** The host and port of the probes and the metrics. */
  String metricsAddress() {
    return "127.0.0.1:" + findInLog("Metrics are on port (\\d+)");
  }

  String pageUrl() {
    return findInLog("status page is at (http://[\\d.:]+/)");
  }

  private String findInLog(String regex) {
    awaitLog("Metrics are on port");
    return Pattern.compile(regex).matcher(log()).results().findFirst().orElseThrow().group(1);
  }

  /** Kills the process with SIGKILL. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
    apiServer.close();
  }
}
