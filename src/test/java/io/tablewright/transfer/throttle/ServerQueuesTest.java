package io.tablewright.transfer.throttle;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.endpoint.AllowList;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlGroup;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.control.ThrottleLimits;
import io.tablewright.transfer.replica.ReplicaCatchUp;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("server")
class ServerQueuesTest {
  private static final WorkId WORK = new WorkId("Test", "test", "throttle", "");

  private static void write(TestDatabase database, int transactions) {
    database.execute("UPDATE t SET n = n + 1;".repeat(transactions));
  }

  private static TestDatabase withTable(MySqlServer server) {
    TestDatabase database = server.createDatabase();
    database.execute("CREATE TABLE t (id INT PRIMARY KEY, n INT); INSERT INTO t VALUES (1, 0)");
    return database;
  }

  @Test
  void aLongHistoryListPausesUnlessTheAccountCannotSeeIt() throws SQLException {
    AtomicLong limit = new AtomicLong(100);
    Supplier<ThrottleLimits> limits = () -> new ThrottleLimits(0, 0, 0, "", limit.get());
    try (TestDatabase live = withTable(MySqlServer.shared(Version.DEFAULT));
        Connection report = live.connect()) {
      Jdbc.execute(report, "START TRANSACTION WITH CONSISTENT SNAPSHOT");
      write(live, 150);
      try (OwnedDatabase database = OwnedDatabase.open(live.endpoint(), WORK);
          Throttle throttle = new Throttle(List.of(database), 1, limits, () -> {})) {
        assertThat(throttle.measure().orElseThrow().cause())
            .isEqualTo(ThrottleState.Cause.HistoryLength);
        limit.set(1_000_000);
        assertThat(throttle.measure()).isEmpty();
      }
      limit.set(100);
      live.server().execute("REVOKE PROCESS ON *.* FROM " + live.name());
      try (OwnedDatabase database = OwnedDatabase.open(live.endpoint(), WORK);
          Throttle throttle = new Throttle(List.of(database), 1, limits, () -> {})) {
        assertThat(throttle.measure()).isEmpty();
      }
    }
  }

  /**
   * Aurora cannot run here, so an ordinary table has the documented columns of its status table.
   */
  @Test
  void anAuroraReaderThatLagsPauses() {
    try (TestDatabase live = MySqlServer.shared(Version.DEFAULT).createDatabase();
        OwnedDatabase database = OwnedDatabase.open(live.endpoint(), WORK)) {
      live.execute(
          """
          CREATE TABLE status (SERVER_ID VARCHAR(100) PRIMARY KEY, SESSION_ID VARCHAR(100),
            REPLICA_LAG_IN_MILLISECONDS DOUBLE, LAST_UPDATE_TIMESTAMP DATETIME(6));
          INSERT INTO status VALUES ('writer', 'MASTER_SESSION_ID', 99000, NOW()), ('near', 'a', 17.5, NOW()),
            ('far', 'b', 2500.4, NOW()), ('removed', 'c', 900000, NOW() - INTERVAL 1 HOUR)
          """);
      ServerQueues queues = new ServerQueues(database, database.table("status"));
      assertThat(queues.auroraLag(Duration.ofSeconds(1)).orElseThrow().message())
          .contains("far is 2.5s behind");
      assertThat(queues.auroraLag(Duration.ofSeconds(3))).isEmpty();
      assertThat(
              new ServerQueues(database, ServerQueues.AURORA_STATUS)
                  .auroraLag(Duration.ofSeconds(1)))
          .isEmpty();
    }
  }

  @Test
  @Tag("slow")
  void aGroupMembersQueuePausesBeforeFlowControlBegins() throws SQLException {
    ThrottleLimits limits = new ThrottleLimits(3_600_000, 0, 0, "");
    try (MySqlGroup group =
            MySqlGroup.start(2, "--group-replication-flow-control-applier-threshold=100");
        TestDatabase live = withTable(group.member(0));
        OwnedDatabase database =
            OwnedDatabase.open(
                live.endpoint().discoveringReplicas(new AllowList(List.of(MySqlServer.HOST))),
                WORK);
        Throttle throttle = new Throttle(List.of(database), 1, () -> limits, () -> {})) {
      MySqlServer secondary = group.member(1);
      await("the table")
          .ignoreExceptions()
          .until(() -> live.on(secondary).query("SELECT 1 FROM t").size() == 1);
      database.ledger().takeOver();
      assertThat(ReplicaCatchUp.watched(database))
          .map(Endpoint::port)
          .containsExactly(secondary.port());
      await("the first marker").until(() -> throttle.measure().isEmpty());
      try (Connection backup = secondary.connect()) {
        Jdbc.execute(backup, "FLUSH TABLES WITH READ LOCK");
        write(live, 60);
        await("the pause").until(() -> throttle.measure().isPresent());
        ThrottleState pause = throttle.pause().orElseThrow();
        assertThat(pause.cause()).isEqualTo(ThrottleState.Cause.FlowControl);
        assertThat(pause.message()).contains(":" + secondary.port(), "applier queue");
      }
      await("the end of the pause")
          .atMost(Duration.ofMinutes(1))
          .until(() -> throttle.measure().isEmpty());
    }
  }
}
