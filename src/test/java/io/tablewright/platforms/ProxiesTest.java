package io.tablewright.platforms;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.tablewright.common.Reason;
import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.endpoint.Tls;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Work runs through MySQL Router, and is refused through ProxySQL. */
@Tag("server")
class ProxiesTest {
  private final MySqlServer server = MySqlServer.shared(MySqlServer.Version.DEFAULT);
  @AutoClose private final Orders orders = Orders.on(server);

  /** With its own certificate, Router greets the client itself, with a connection id of its own. */
  private Process startRouter(Path folder, int port) throws IOException {
    Path router = MySqlServer.cache().resolve("bin/mysqlrouter");
    assumeTrue(Files.isExecutable(router), "dev/setup has not installed MySQL Router.");
    String data = server.query("SELECT @@datadir").get(0).get(0);
    Path settings =
        Files.writeString(
            folder.resolve("router.conf"),
            """
            [DEFAULT]
            logging_folder =
            plugin_folder = %1$s
            runtime_folder = %2$s
            data_folder = %2$s
            [routing:primary]
            bind_address = %3$s
            bind_port = %4$d
            destinations = %3$s:%5$d
            routing_strategy = first-available
            protocol = classic
            client_ssl_mode = PREFERRED
            client_ssl_cert = %6$sserver-cert.pem
            client_ssl_key = %6$sserver-key.pem
            server_ssl_mode = PREFERRED
            """
                .formatted(
                    MySqlServer.cache().resolve("sid/usr/lib/mysqlrouter/plugin"),
                    folder,
                    MySqlServer.HOST,
                    port,
                    server.port(),
                    data));
    return new ProcessBuilder(router.toString(), "-c", settings.toString())
        .redirectErrorStream(true)
        .redirectOutput(folder.resolve("log").toFile())
        .start();
  }

  @Test
  void aBlockedMigrationCompletesThroughMySqlRouter(@TempDir Path folder)
      throws IOException, SQLException {
    int port = MySqlServer.freePort();
    String name = orders.database().name();
    Endpoint routed =
        new Endpoint(MySqlServer.HOST, port, name, name, MySqlServer.PASSWORD, Tls.PREFERRED);
    Process router = startRouter(folder, port);
    try (Connection blocker = orders.database().connect()) {
      await("the router")
          .ignoreExceptions()
          .until(() -> !ServerCheck.check(routed).isEmpty() || !router.isAlive());
      try (Session session = Session.openAdHoc(routed)) {
        assertThat(session.id())
            .isEqualTo(session.number("SELECT CONNECTION_ID()"))
            .isNotEqualTo(session.handshakeId());
      }
      orders.writer().start();
      try (TestRunner run = TestRunner.start(Orders.widen(routed), TestRunner.HOLD)) {
        Orders.awaitWithoutProblem(run, Phase.AwaitingCutover);
        // The watchdog must kill the waiting connection by its id on the server.
        Jdbc.execute(blocker, "BEGIN; SELECT 1 FROM orders LIMIT 1");
        run.release().await(JobEvent.Kind.CutoverDeferred);
        Jdbc.execute(blocker, "COMMIT");
        Orders.awaitWithoutProblem(run, Phase.Completed);
        assertThat(run.events(JobEvent.Kind.Retrying)).isEmpty();
      }
      orders.writer().stop();
      orders.assertWidened();
    } finally {
      router.destroyForcibly().onExit().join();
    }
  }

  @Test
  void proxySqlIsRefusedByName() throws IOException {
    try (RewritingRelay relay =
            new RewritingRelay(
                server,
                query -> query.replace("select @@version_comment limit 1", "SELECT '(ProxySQL)'"));
        TestRunner run =
            TestRunner.start(Orders.widen(relay.endpoint(orders.database())), TestRunner.NO_HOLD)) {
      assertThat(run.await(Reason.UnsupportedServer).message())
          .contains("ProxySQL", "primary itself");
      assertThat(orders.database().tables()).containsExactly("orders");
    }
  }
}
