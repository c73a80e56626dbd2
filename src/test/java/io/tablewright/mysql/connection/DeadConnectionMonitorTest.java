package io.tablewright.mysql.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.endpoint.Tls;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("server")
class DeadConnectionMonitorTest {
  @ParameterizedTest
  @MethodSource("io.tablewright.testing.MySqlServer#supportedVersions")
  void seesWhoIsWorkingWhateverTheirStatementsHold(Version version) {
    try (TestDatabase database = MySqlServer.shared(version).createDatabase();
        Session idle = Session.openAdHoc(database.endpoint());
        Session busy = Session.openAdHoc(database.endpoint())) {
      String lock = "'" + database.name() + "'";
      idle.execute("DO GET_LOCK(" + lock + ", 0)");
      busy.extendNetworkTimeout();
      CompletableFuture<Void> waiting =
          CompletableFuture.runAsync(
              () -> busy.execute("DO '😀', GET_LOCK(" + lock + ", 100)"),
              task -> new Thread(task).start());
      try (Session watcher = Connections.openForServerCheck(database.endpoint())) {
        await()
            .atMost(Duration.ofMinutes(1))
            .pollInSameThread()
            .untilAsserted(
                () ->
                    assertThat(DeadConnectionMonitor.activeConnectionIds(watcher))
                        .contains(busy.id())
                        .doesNotContain(idle.id()));
      }
      idle.execute("DO RELEASE_ALL_LOCKS()");
      waiting.join();
    }
  }

  @Test
  void aServerWithNoRoomForTheQuestionIsNotSilent() {
    MySqlServer server = MySqlServer.shared(Version.DEFAULT);
    try (TestDatabase database = server.createDatabase();
        Session idle = Session.openAdHoc(database.endpoint())) {
      Endpoint endpoint = database.endpoint();
      assertThat(
              DeadConnectionMonitor.deadConnectionTest(() -> Session.openAdHoc(endpoint))
                  .test(idle.id()))
          .isTrue();
      server.execute("ALTER USER " + Sql.name(endpoint.user()) + " WITH MAX_USER_CONNECTIONS 1");
      // Only a connection that is made under the limit counts towards it.
      try (Session only = Session.openAdHoc(endpoint)) {
        assertThat(
                DeadConnectionMonitor.deadConnectionTest(() -> Session.openAdHoc(endpoint))
                    .test(only.id()))
            .isFalse();
      }
      Endpoint absent =
          new Endpoint(MySqlServer.HOST, MySqlServer.freePort(), "d", "u", "p", Tls.PREFERRED);
      assertThat(
              DeadConnectionMonitor.deadConnectionTest(() -> Session.openAdHoc(absent))
                  .test(idle.id()))
          .isTrue();
    }
  }
}
