package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.migration.Strategy;
import io.tablewright.script.job.ScriptJob;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Leftovers;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.util.List;

/**
 * A copy that runs an UPDATE and a DELETE, or its revert. The writer leaves their column and their
 * rows alone, so its record still judges the rest. An UPDATE that ran twice or never would show.
 */
record CopiedBackfill(TestDatabase database, Writer writer, Controls controls)
    implements FaultScenario {
  private static final String SQL =
      "DELETE FROM orders WHERE runs = 50; UPDATE orders SET runs = runs + 1 WHERE runs < 9; ALTER"
          + " TABLE orders MODIFY id BIGINT NOT NULL AUTO_INCREMENT";
  private static final Controls UNSAFE =
      edited(TestRunner.NO_HOLD, next -> next.allowUnsafe = true);

  static CopiedBackfill forward(MySqlServer server, int rows) {
    TestDatabase database = server.createDatabase();
    Writer writer = Writer.on(database, "orders").createTable().seed(rows);
    database.execute(
        "ALTER TABLE orders ADD runs INT NOT NULL DEFAULT 9; UPDATE orders SET runs = 0; INSERT"
            + " INTO orders (id, customer_id, revision, note, runs) VALUES (-1, 1, 0, 'purged',"
            + " 50)");
    return new CopiedBackfill(database, writer, UNSAFE);
  }

  static CopiedBackfill revert(MySqlServer server, int rows) {
    CopiedBackfill forward = forward(server, rows);
    try (FaultProxy network = new FaultProxy();
        TestRunner run = TestRunner.start(forward.job(network), UNSAFE)) {
      run.await(Phase.Completed);
    }
    forward.writer().write(10);
    return new CopiedBackfill(
        forward.database(), forward.writer(), edited(UNSAFE, next -> next.revert = true));
  }

  @Override
  public Job job(FaultProxy network) {
    return ScriptJob.ofSql(
        "test", "backfill", Topology.single(network.endpoint(database)), SQL, Strategy.Auto);
  }

  @Override
  public List<TestDatabase> databases() {
    return List.of(database);
  }

  @Override
  public void assertDone() {
    writer.stop();
    boolean reverted = controls.lifecycle().revert();
    assertThat(
            database.value(
                "SELECT GROUP_CONCAT(DISTINCT runs ORDER BY runs) FROM orders WHERE runs <> 9"))
        .isEqualTo(reverted ? "0,50" : "1");
    database.execute("DELETE FROM orders WHERE id = -1");
    assertAcceptsWrites();
    writer.assertMatches(databases());
    assertThat(Leftovers.in(database))
        .allMatch(name -> name.contains("_old_") || name.contains("_step_"));
  }
}
