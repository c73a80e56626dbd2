package io.tablewright.moves;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.ThrottleLimits;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A failover to a listed replica must lose neither the fence nor the last rows. */
class ListedReplicasTest {
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theCutoverWaitsForALaggingReplica(boolean ofTheSource) {
    try (MySqlServer primary = MySqlServer.start(Version.DEFAULT);
        MySqlServer replica = primary.startReplica();
        TestDatabase replicated = primary.createDatabase();
        TestDatabase other = MySqlServer.shared(Version.DEFAULT).createDatabase()) {
      Topology listed =
          Topology.single(replicated.endpoint().withReplica(MySqlServer.HOST, replica.port()));
      Topology plain = Topology.single(other.endpoint());
      TestDatabase source = ofTheSource ? replicated : other;
      source.execute("CREATE TABLE item (id INT PRIMARY KEY); INSERT INTO item VALUES (1)");
      Job move =
          new MoveJob(
              "test",
              "move",
              ofTheSource ? listed : plain,
              ofTheSource ? plain : listed,
              Routing.NONE);
      try (TestRunner run =
          TestRunner.start(
              move,
              edited(
                  TestRunner.HOLD,
                  next -> next.limits = new ThrottleLimits(3_600_000, 0, 0, "")))) {
        run.await(Phase.AwaitingCutover);
        replica.execute("STOP REPLICA SQL_THREAD");
        assertThat(run.release().await(JobEvent.Kind.CutoverDeferred).message())
            .contains(":" + replica.port(), "too far behind");
        source.execute("INSERT INTO item VALUES (2)");
        replica.execute("START REPLICA SQL_THREAD");
        run.await(Phase.Completed);
      }
      if (ofTheSource) {
        assertThat(replicated.on(replica).tables()).doesNotContain("item");
      }
      assertThat(TwoDatabases.rows(ofTheSource ? other : replicated, "item"))
          .containsExactly("1", "2");
    }
  }
}
