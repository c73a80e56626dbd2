package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.control.ThrottleLimits;
import io.tablewright.transfer.stream.BinlogStream;
import io.tablewright.transfer.stream.ChangeBacklog;
import io.tablewright.transfer.throttle.Throttle;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** After work has connected, new connections to the same address reach another server. */
class ReplacedServerTest {
  private final MySqlServer replacement = FaultServers.other();
  @AutoClose private final TestDatabase original = FaultServers.main().createDatabase();
  @AutoClose private final FaultProxy network = new FaultProxy();

  @AutoClose
  private final OwnedDatabase database =
      OwnedDatabase.open(
          network.endpoint(original), new WorkId("SchemaMigration", "test", "uuid", ""));

  @BeforeEach
  void replaceTheServer() {
    String name = original.name();
    replacement.execute(
        "CREATE DATABASE " + name,
        "CREATE USER %s IDENTIFIED BY '%s'".formatted(name, MySqlServer.PASSWORD),
        "GRANT REPLICATION SLAVE, REPLICATION CLIENT ON *.* TO " + name,
        "GRANT SELECT ON %1$s.* TO %1$s".formatted(name));
    database.ledger().takeOver();
    // A pooled connection to the original server stays open, so only new connections can notice.
    database.session().close();
    network.replace(original.server(), replacement);
  }

  @AfterEach
  void dropTheCopy() {
    original.on(replacement).close();
  }

  @Test
  void theBinlogOfTheOtherServerIsNotRead() {
    BinlogPosition validThere =
        new BinlogPosition(replacement.query("SHOW BINARY LOG STATUS").get(0).get(0), 4);
    BinlogStream stream =
        new BinlogStream(
            0, database, List.of(), validThere, new ChangeBacklog(List.of(validThere)), false);
    try {
      assertThatThrownBy(
              () ->
                  CompletableFuture.runAsync(stream::run, FaultProxy::startDaemon)
                      .get(30, TimeUnit.SECONDS))
          .cause()
          .isInstanceOf(Problem.class)
          .hasMessageContaining("restarted or replaced");
    } finally {
      stream.disconnect();
    }
  }

  @Test
  void theThrottleQueryIsNotAnsweredByTheOtherServer() {
    ThrottleLimits limits = new ThrottleLimits(0, 0, 0, "SELECT 0");
    try (Throttle throttle = new Throttle(List.of(database), 1, () -> limits, () -> {})) {
      assertThat(throttle.measure())
          .hasValueSatisfying(
              pause -> assertThat(pause.message()).contains("restarted or replaced"));
    }
  }
}
