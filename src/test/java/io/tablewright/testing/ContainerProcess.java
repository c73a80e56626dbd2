package io.tablewright.testing;

import static org.awaitility.Awaitility.await;

import com.github.dockerjava.api.command.InspectContainerResponse;
import com.github.dockerjava.api.model.PortBinding;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.wait.strategy.Wait;

/** A MySQL server in Docker. Testcontainers removes the container if the JVM dies. */
final class ContainerProcess implements ServerProcess {
  private final GenericContainer<?> container;

  ContainerProcess(MySqlServer.Version version, int port, List<String> options) {
    container = new GenericContainer<>(version.image);
    container
        .withEnv("MYSQL_ROOT_PASSWORD", MySqlServer.PASSWORD)
        .withCommand(options.toArray(String[]::new))
        .withCreateContainerCmdModifier(
            create ->
                create
                    .getHostConfig()
                    .withPortBindings(PortBinding.parse("127.0.0.1:" + port + ":3306")))
        .waitingFor(Wait.forLogMessage("(?s).*port: 3306 .*", 1))
        .withStartupTimeout(Duration.ofMinutes(3));
  }

  @Override
  public void start() {
    if (container.getContainerId() == null) {
      container.start();
    } else {
      container.getDockerClient().startContainerCmd(container.getContainerId()).exec();
    }
  }

  @Override
  public void kill() {
    if (isAlive()) {
      container.getDockerClient().killContainerCmd(container.getContainerId()).exec();
      await().until(() -> !isAlive());
    }
  }

  @Override
  public boolean isAlive() {
    return container.isRunning();
  }

  @Override
  public String log() {
    return container.getLogs();
  }

  @Override
  public InetSocketAddress addressForServers() {
    InspectContainerResponse info = container.getCurrentContainerInfo();
    return new InetSocketAddress(
        info.getNetworkSettings().getNetworks().values().iterator().next().getIpAddress(), 3306);
  }

  @Override
  public void close() {
    container.stop();
  }
}
