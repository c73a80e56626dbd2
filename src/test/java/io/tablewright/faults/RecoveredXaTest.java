package io.tablewright.faults;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.Run;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.progress.Notice;
import io.tablewright.transfer.progress.Phase;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** A prepared XA transaction outlives a restart, and its shared lock on the fence does not. */
class RecoveredXaTest {
  @Test
  void holdsUpATenantsCutover() {
    try (MySqlServer server = MySqlServer.start(MySqlServer.Version.V9_7);
        Network network = new Network();
        TenantMove scenario = TenantMove.between(server, Servers.main(), 20);
        Run run = Run.start(scenario.job(network), Run.HOLD)) {
      TestDatabase source = scenario.databases().get(0);
      run.await(Phase.AwaitingCutover);
      source.execute(
          "XA START 'late'; INSERT INTO orders (id, customer_id, revision) VALUES (5000, 1, 0);"
              + " XA END 'late'; XA PREPARE 'late'");
      server.kill();
      server.restart();
      run.await(Notice.Kind.Resync);

      run.release()
          .await(
              "an attempt",
              now ->
                  now.phase() == Phase.Completed
                      || !run.notices(Notice.Kind.CutoverDeferred).isEmpty());
      server.execute("XA COMMIT 'late'");
      run.await(Phase.Completed);

      assertThat(scenario.databases())
          .map(database -> database.value("SELECT COUNT(*) FROM orders WHERE id = 5000"))
          .containsExactly("1", "1");
    }
  }
}
