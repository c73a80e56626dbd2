package io.tablewright.moves;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.common.Reason;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.Disconnection;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** The engine's part of routing.disconnectUsers. ClusterIT runs it behind real Services. */
class DisconnectUsersTest extends TwoDatabases {
  private final AtomicBoolean published = new AtomicBoolean();

  private Job disconnecting(String user) {
    source.execute("CREATE TABLE IF NOT EXISTS item (id INT PRIMARY KEY)");
    Routing routing =
        new Routing() {
          @Override
          public void check() {}

          @Override
          public void publish(Map<String, String> tables) {
            published.set(true);
          }

          @Override
          public Disconnection disconnection() {
            return new Disconnection(List.of(user), Duration.ofSeconds(8));
          }
        };
    return new MoveJob(
        "test",
        "move",
        Topology.single(source.endpoint()),
        Topology.single(target.endpoint()),
        routing);
  }

  @Test
  void onlyThatUsersConnectionsToTheMovedDatabaseEndAndNewOnesToo() throws SQLException {
    try (TestDatabase staying = source.server().createDatabase();
        Connection moved = source.connect();
        Connection otherDatabase = staying.connect();
        Connection otherUser = Jdbc.connect(source.server().port(), "root", source.name());
        Connection onTarget = target.connect();
        TestRunner run = held(disconnecting("application"))) {
      assertThat(moved.isValid(5)).isTrue();
      run.release();

      await().atMost(Duration.ofMinutes(1)).until(() -> !moved.isValid(5));
      assertThat(published).isTrue();
      await().ignoreExceptions().until(this::aNewConnectionEnds);
      run.await(Phase.Completed);

      assertThat(List.of(otherDatabase.isValid(5), otherUser.isValid(5), onTarget.isValid(5)))
          .containsOnly(true);
    }
  }

  /** Connecting can itself be cut off, which the caller tries again. */
  private boolean aNewConnectionEnds() throws SQLException {
    try (Connection late = source.connect()) {
      await().until(() -> !late.isValid(5));
      return true;
    }
  }

  @Test
  void whatCouldNotWorkIsRefusedBeforeTheCopy() {
    assertThat(refusal(disconnecting(source.name()), UNSAFE, Reason.RoutingRefused))
        .contains("own account");
    assertThat(refusal(disconnecting("application@%"), UNSAFE, Reason.RoutingRefused))
        .contains("has a host");

    source.server().execute("REVOKE PROCESS, CONNECTION_ADMIN ON *.* FROM " + source.name());
    assertThat(refusal(disconnecting("application"), UNSAFE, Reason.MissingPrivilege))
        .contains("GRANT PROCESS", "GRANT CONNECTION_ADMIN");
    assertThat(usersTables(target)).isEmpty();
  }
}
