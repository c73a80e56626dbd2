package io.tablewright.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.dockerjava.api.model.PortBinding;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.authentication.TokenRequestBuilder;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.tablewright.api.Crds;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.Tool;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.UUID;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.wait.strategy.Wait;
import org.testcontainers.images.builder.Transferable;

/**
 * A real Kubernetes API server: k3s if MySQL runs in containers, otherwise local processes. Tests
 * rely on no kubelet and no controllers.
 */
public final class ApiServer implements AutoCloseable {
  /** The namespace in which deploy/ installs the operator, and the name of its service account. */
  static final String HOME = "tablewright";

  private static final String ADMIN_TOKEN = UUID.randomUUID().toString();
  private static final String ACCOUNTS = ADMIN_TOKEN + ",admin,admin,system:masters\n";
  private static ApiServer shared;

  private final int port = MySqlServer.freePort();
  private final String authority;
  private final KubernetesClient client;
  private final Path adminFile =
      OperatorProcess.LOGS.resolve("admin-" + port + ".kubeconfig").toAbsolutePath();
  private Runnable stop;

  /** Starts a server on which nothing is installed. The caller closes it. */
  public ApiServer() {
    try {
      Files.createDirectories(OperatorProcess.LOGS);
      authority = inDocker() ? startContainer() : startProcesses();
      Files.writeString(adminFile, adminKubeconfig());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    client =
        new KubernetesClientBuilder().withConfig(Config.fromKubeconfig(adminKubeconfig())).build();
    Eventually.holds(() -> assertThat(client.raw("/readyz")).isEqualTo("ok"));
  }

  /** The server that all tests in this JVM share, with deploy/ applied. */
  public static synchronized ApiServer shared() {
    if (shared == null) {
      shared = new ApiServer();
      shared.tool("kubectl", "apply", "-k", "deploy").succeeds();
      shared.awaitCrds();
    }
    return shared;
  }

  public void awaitCrds() {
    for (Class<? extends HasMetadata> kind : Crds.KINDS) {
      Eventually.holds(
          () -> assertThat(client.resources(kind).inAnyNamespace().list().getItems()).isEmpty());
    }
  }

  /** A program that reaches this server as its administrator. */
  public Tool tool(String program, String... arguments) {
    return Tool.of(program, arguments).with("KUBECONFIG", adminFile.toString());
  }

  @Override
  public void close() {
    client.close();
    stop.run();
  }

  /** Uses Docker if the MySQL fixture does. Only in a container do a server's two ports differ. */
  private static boolean inDocker() {
    MySqlServer mysql = MySqlServer.shared(MySqlServer.Version.DEFAULT);
    return mysql.addressForServers().getPort() != mysql.port();
  }

  /** The script ends when its stdin closes, so the servers do not outlive this JVM. */
  private String startProcesses() throws IOException {
    Path folder = Files.createTempDirectory("tablewright-");
    Files.writeString(folder.resolve("tokens.csv"), ACCOUNTS);
    Path log = OperatorProcess.LOGS.resolve("api-server-" + port + ".log");
    Process script =
        new ProcessBuilder("dev/lib/api-server", folder.toString(), String.valueOf(port))
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    stop =
        () -> {
          script.destroy();
          script.onExit().join();
        };
    Runtime.getRuntime().addShutdownHook(new Thread(stop));
    // The key is written after the certificate.
    Eventually.holds(
        () ->
            assertThat(!script.isAlive() || Files.exists(folder.resolve("apiserver.key")))
                .isTrue());
    assertThat(script.isAlive()).as(Files.readString(log)).isTrue();
    return Files.readString(folder.resolve("apiserver.crt"));
  }

  private String startContainer() {
    GenericContainer<?> k3s = new GenericContainer<>("rancher/k3s:v1.33.1-k3s1");
    k3s.withCopyToContainer(Transferable.of(ACCOUNTS), "/tokens.csv")
        .withCommand(
            "server",
            "--disable-agent",
            "--disable=coredns,servicelb,traefik,local-storage,metrics-server",
            "--kube-apiserver-arg=token-auth-file=/tokens.csv")
        .withExposedPorts(6443)
        .withCreateContainerCmdModifier(
            create ->
                create
                    .getHostConfig()
                    .withPortBindings(PortBinding.parse("127.0.0.1:" + port + ":6443")))
        .waitingFor(Wait.forLogMessage("(?s).*k3s is up and running.*", 1))
        .withStartupTimeout(Duration.ofMinutes(3))
        .start();
    stop = k3s::stop;
    return k3s.copyFileFromContainer(
        "/var/lib/rancher/k3s/server/tls/server-ca.crt",
        file -> new String(file.readAllBytes(), UTF_8));
  }

  public int port() {
    return port;
  }

  /** An administrator's client. */
  public KubernetesClient client() {
    return client;
  }

  public String adminKubeconfig() {
    return kubeconfig(port, ADMIN_TOKEN, "default");
  }

  /** A kubeconfig for the operator's service account, which connects through this port. */
  public String operatorKubeconfig(int through) {
    return kubeconfigOf(HOME, HOME, through);
  }

  /** A kubeconfig with a real token of this service account. */
  String kubeconfigOf(String namespace, String account, int through) {
    return kubeconfig(
        through,
        client
            .serviceAccounts()
            .inNamespace(namespace)
            .withName(account)
            .tokenRequest(
                new TokenRequestBuilder()
                    .withNewSpec()
                    .withExpirationSeconds(86_400L)
                    .endSpec()
                    .build())
            .getStatus()
            .getToken(),
        namespace);
  }

  private String kubeconfig(int through, String token, String namespace) {
    return """
    apiVersion: v1
    kind: Config
    current-context: test
    clusters: [{name: test, cluster: {server: "https://127.0.0.1:%d", certificate-authority-data: "%s"}}]
    users: [{name: test, user: {token: "%s"}}]
    contexts: [{name: test, context: {cluster: test, user: test, namespace: "%s"}}]
    """
        .formatted(
            through,
            Base64.getEncoder().encodeToString(authority.getBytes(UTF_8)),
            token,
            namespace);
  }
}
