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
import java.util.List;

/**
 * A script that updates one table in batches, and then copies the table that the application
 * writes. A batch that ran twice or never would show.
 */
record ScriptWithBatches(TestDatabase database, Writer writer) implements FaultScenario {
  private static final int UPDATED_ROWS = 12_000;
  private static final String SQL =
      """
      SET @step = 1;
      UPDATE counter SET runs = runs + @step;
      ALTER TABLE orders MODIFY id BIGINT NOT NULL AUTO_INCREMENT
      """;

  static ScriptWithBatches on(MySqlServer server, int rows) {
    TestDatabase database = server.createDatabase();
    database.execute(
        """
        SET cte_max_recursion_depth = %1$d;
        CREATE TABLE counter (id INT PRIMARY KEY, runs INT NOT NULL DEFAULT 0);
        INSERT INTO counter (id) WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %1$d) SELECT i FROM n;
        ANALYZE TABLE counter
        """
            .formatted(UPDATED_ROWS));
    return new ScriptWithBatches(database, Writer.on(database, "orders").createTable().seed(rows));
  }

  @Override
  public Job job(FaultProxy network) {
    return ScriptJob.ofSql(
        "test", "batches", Topology.single(network.endpoint(database)), SQL, Strategy.Auto);
  }

  @Override
  public Controls controls() {
    return edited(TestRunner.NO_HOLD, next -> next.allowUnsafe = true);
  }

  @Override
  public List<TestDatabase> databases() {
    return List.of(database);
  }

  @Override
  public void assertDone() {
    writer.stop();
    assertAcceptsWrites();
    writer.assertMatches(database);
    assertThat(database.query("SELECT runs, COUNT(*) FROM counter GROUP BY runs"))
        .containsExactly(List.of("1", String.valueOf(UPDATED_ROWS)));
    assertThat(database.query("SHOW COLUMNS FROM orders").get(0).get(1)).isEqualTo("bigint");
    assertThat(Leftovers.in(database)).allMatch(name -> name.contains("_old_"));
  }
}
