package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Leftovers;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.job.Job;
import java.util.List;

/** A scenario that widens the primary key of a table without triggers or foreign keys. */
record PlainMigration(TestDatabase database, Writer writer) implements FaultScenario {
  static PlainMigration on(MySqlServer server, int rows) {
    TestDatabase database = server.createDatabase();
    return new PlainMigration(database, Writer.on(database, "orders").createTable().seed(rows));
  }

  @Override
  public Job job(FaultProxy network) {
    return MigrationJob.of(
        "test",
        "widen",
        Topology.single(network.endpoint(database)),
        "ALTER TABLE orders MODIFY id BIGINT NOT NULL AUTO_INCREMENT, ADD COLUMN added INT",
        Strategy.Copy);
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
    assertThat(database.query("SHOW CREATE TABLE orders").get(0).get(1))
        .contains("`id` bigint", "`added` int", "KEY `by_customer`");
    assertThat(Leftovers.in(database)).as("all but the retained table is gone").hasSize(1);
  }
}
