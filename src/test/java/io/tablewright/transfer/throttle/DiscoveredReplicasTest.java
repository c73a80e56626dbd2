package io.tablewright.transfer.throttle;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.endpoint.AllowList;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.replica.AttachedReplicas;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Replication;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.control.ThrottleLimits;
import io.tablewright.transfer.replica.ReplicaCatchUp;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Which of a real primary's replicas are found, warned of and watched. */
@Tag("server")
class DiscoveredReplicasTest {
  private static final ThrottleLimits LIMITS = new ThrottleLimits(300, 0, 0, "");

  @AutoClose private static final Replication SERVERS = Replication.start(Version.DEFAULT);

  private static String name() {
    return MySqlServer.HOST + ":" + SERVERS.replica().port();
  }

  private static Endpoint discovering(TestDatabase database) {
    return database.endpoint().discoveringReplicas(new AllowList(List.of(MySqlServer.HOST)));
  }

  /** The pause that the throttle reports while the replica applies nothing. */
  private static Optional<ThrottleState> pauseWhileStopped(Endpoint endpoint) {
    SERVERS.replica().execute("STOP REPLICA SQL_THREAD");
    try (OwnedDatabase database =
            OwnedDatabase.open(endpoint, new WorkId("Test", "test", "throttle", ""));
        Throttle throttle = new Throttle(List.of(database), 1, () -> LIMITS, () -> {})) {
      database.ledger().takeOver();
      Optional<ThrottleState> pause = throttle.measure();
      SERVERS.replica().execute("START REPLICA SQL_THREAD");
      await("the end of the pause").until(() -> throttle.measure().isEmpty());
      return pause;
    }
  }

  @Test
  void anUnlistedReplicaThrottlesOnlyIfItIsDiscoveredOnAnAllowedHost() {
    try (TestDatabase live = SERVERS.createDatabase("")) {
      SERVERS.assertCaughtUp();
      Endpoint elsewhere =
          live.endpoint()
              .discoveringReplicas(
                  new AllowList(List.of(MySqlServer.HOST + ":" + SERVERS.primary().port())));
      assertThat(AttachedReplicas.read(live.endpoint()).warnings())
          .singleElement()
          .asString()
          .contains(name(), "not listed");
      assertThat(AttachedReplicas.read(elsewhere).warnings())
          .singleElement()
          .asString()
          .contains(name(), "mysql-hosts");
      assertThat(pauseWhileStopped(live.endpoint())).isEmpty();
      assertThat(pauseWhileStopped(elsewhere)).isEmpty();
      assertThat(
              SERVERS
                  .replica()
                  .query(
                      "SELECT USER FROM performance_schema.users WHERE USER = '%s'"
                          .formatted(live.name())))
          .as("sign-ins on the replica")
          .isEmpty();

      assertThat(AttachedReplicas.read(discovering(live)).warnings()).isEmpty();
      assertThat(pauseWhileStopped(discovering(live)).orElseThrow().message())
          .contains(name(), "behind");
    }
  }

  @Test
  void aFilteredReplicaThrottlesOnlyIfItIsListed() {
    try (TestDatabase live = SERVERS.createDatabase("REPLICATE_IGNORE_DB = (other)")) {
      SERVERS.assertCaughtUp();
      assertThat(AttachedReplicas.read(discovering(live)).warnings())
          .singleElement()
          .asString()
          .contains("replicate-ignore-db=other");
      assertThat(pauseWhileStopped(discovering(live))).isEmpty();
      assertThat(pauseWhileStopped(SERVERS.listed(live))).isPresent();
    }
  }

  @Test
  void aDelayedReplicaThatIsDiscoveredNeverThrottles() {
    String delay =
        "STOP REPLICA SQL_THREAD;CHANGE REPLICATION SOURCE TO SOURCE_DELAY = %d;START REPLICA"
            + " SQL_THREAD";
    try (TestDatabase live = SERVERS.createDatabase("")) {
      SERVERS.assertCaughtUp();
      SERVERS.replica().execute(delay.formatted(3600).split(";"));
      assertThat(AttachedReplicas.read(discovering(live)).warnings())
          .singleElement()
          .asString()
          .contains("is delayed");
      assertThat(pauseWhileStopped(discovering(live))).isEmpty();
    } finally {
      SERVERS.replica().execute(delay.formatted(0).split(";"));
    }
  }

  @Test
  void aListedReplicaWhoseFiltersCannotBeReadIsWarnedOfOnce() {
    try (TestDatabase live = SERVERS.createDatabase("")) {
      SERVERS.assertCaughtUp();
      SERVERS
          .replica()
          .execute("SET sql_log_bin = 0", "REVOKE REPLICATION CLIENT ON *.* FROM " + live.name());
      assertThat(
              AttachedReplicas.read(
                      live.endpoint().withReplica("localhost", SERVERS.replica().port()))
                  .warnings())
          .singleElement()
          .asString()
          .contains("localhost", "REPLICATION CLIENT");
    }
  }

  @Test
  @Tag("slow")
  void aReplicaThatJoinsAChainLaterIsFoundAndSharesItsSourcesFilters() {
    try (TestDatabase live = SERVERS.createDatabase("");
        OwnedDatabase database =
            OwnedDatabase.open(discovering(live), new WorkId("Test", "test", "chain", ""))) {
      SERVERS.assertCaughtUp();
      assertThat(ReplicaCatchUp.watched(database)).hasSize(1);
      try (MySqlServer second = SERVERS.replica().startReplica()) {
        second.execute(
            "CREATE USER %s IDENTIFIED BY '%s'".formatted(live.name(), MySqlServer.PASSWORD),
            "GRANT REPLICATION CLIENT ON *.* TO " + live.name());
        await("the next search")
            .atMost(Duration.ofMinutes(1))
            .untilAsserted(
                () ->
                    assertThat(ReplicaCatchUp.watched(database))
                        .map(Endpoint::port)
                        .containsExactly(SERVERS.replica().port(), second.port()));
        SERVERS.createDatabase("REPLICATE_IGNORE_DB = (other)").close();
        assertThat(AttachedReplicas.read(discovering(live)).warnings())
            .hasSize(2)
            .allMatch(warning -> warning.contains("replicate-ignore-db=other"));
      }
    }
  }
}
