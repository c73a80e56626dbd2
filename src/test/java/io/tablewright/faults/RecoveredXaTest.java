package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import org.junit.jupiter.api.Test;

/**
 * A prepared XA transaction survives a server restart, but loses its shared lock on the fence row.
 * The cutover must still wait for the transaction.
 */
class RecoveredXaTest {
  @Test
  void holdsUpATenantsCutover() {
    try (MySqlServer server = MySqlServer.start(MySqlServer.Version.DEFAULT);
        FaultProxy network = new FaultProxy();
        TenantMove scenario = TenantMove.between(server, FaultServers.main(), 20);
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      TestDatabase source = scenario.databases().get(0);
      run.await(Phase.AwaitingCutover);
      source.execute(
          "XA START 'late'; INSERT INTO orders (id, customer_id, revision) VALUES (5000, 1, 0);"
              + " XA END 'late'; XA PREPARE 'late'");
      server.kill();
      server.restart();
      run.await(JobEvent.Kind.Resync);

      run.release()
          .await(
              "an attempt",
              now ->
                  now.phase() == Phase.Completed
                      || !run.events(JobEvent.Kind.CutoverDeferred).isEmpty());
      server.execute("XA COMMIT 'late'");
      run.await(Phase.Completed);

      assertThat(scenario.databases())
          .map(database -> database.value("SELECT COUNT(*) FROM orders WHERE id = 5000"))
          .containsExactly("1", "1");
    }
  }
}
