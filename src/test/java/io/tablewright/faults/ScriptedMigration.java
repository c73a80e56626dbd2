package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.faults.Reshard.ShardSet;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.testing.Leftovers;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A scenario that runs a script of DDL statements. The scripts are chosen so that running any
 * statement twice fails or gives a different result.
 *
 * @param expected maps each query to the value that it must return on every shard at the end
 * @param retained the number of retained tables on each shard at the end
 */
record ScriptedMigration(
    ShardSet shards,
    Writer writer,
    String sql,
    Strategy strategy,
    Controls controls,
    Map<String, String> expected,
    int retained)
    implements FaultScenario {
  private static final String COLUMNS =
      "SELECT GROUP_CONCAT(COLUMN_NAME, ' ', DATA_TYPE ORDER BY ORDINAL_POSITION) FROM"
          + " information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = 'orders'";
  private static final String WIDEN = "ALTER TABLE orders MODIFY id BIGINT NOT NULL AUTO_INCREMENT";
  private static final String OTHER_COLUMNS = ",customer_id int,revision int,note varchar";
  private static final String ADD_TWO =
      "ALTER TABLE orders ADD one INT; ALTER TABLE orders ADD two INT";
  private static final String ONE_ROW =
      "CREATE TABLE %1$s (id INT PRIMARY KEY, v CHAR(9)); INSERT INTO %1$s VALUES (1, '%1$s');";
  private static final Controls UNSAFE =
      edited(TestRunner.NO_HOLD, next -> next.allowUnsafe = true);

  private static Writer seeded(ShardSet shards, int rows) {
    return Writer.on(shards::owner, "orders").createTable().seed(rows);
  }

  static ScriptedMigration instant(MySqlServer server, int rows) {
    ShardSet shards = ShardSet.on(0, server);
    return new ScriptedMigration(
        shards,
        seeded(shards, rows),
        ADD_TWO,
        Strategy.Auto,
        TestRunner.NO_HOLD,
        Map.of(COLUMNS, "id int" + OTHER_COLUMNS + ",one int,two int"),
        0);
  }

  static ScriptedMigration direct(MySqlServer server, int rows) {
    ShardSet shards = ShardSet.on(0, server);
    return new ScriptedMigration(
        shards,
        seeded(shards, rows),
        WIDEN + "; " + ADD_TWO,
        Strategy.Direct,
        TestRunner.NO_HOLD,
        Map.of(COLUMNS, "id bigint" + OTHER_COLUMNS + ",one int,two int"),
        0);
  }

  static ScriptedMigration severalTables(MySqlServer server, int rows) {
    ShardSet shards = ShardSet.on(0, server);
    shards
        .databases()
        .get(0)
        .execute(
            Stream.of("copied", "instant", "a", "b", "gone")
                .map(name -> ONE_ROW.formatted(name))
                .collect(joining()));
    return new ScriptedMigration(
        shards,
        seeded(shards, rows),
        String.join(
            ";",
            WIDEN,
            "ALTER TABLE copied CHANGE v w TEXT",
            "ALTER TABLE instant ADD one INT DEFAULT 1",
            "ALTER TABLE instant ADD two INT DEFAULT 2",
            "RENAME TABLE a TO spare, b TO a, spare TO b",
            "DROP TABLE gone",
            "CREATE TABLE gone (id INT PRIMARY KEY)",
            "CREATE VIEW seen AS SELECT CONCAT_WS(' ', w, one, two, a.v, (SELECT COUNT(*) FROM"
                + " gone)) FROM copied, instant, a"),
        Strategy.Auto,
        UNSAFE,
        Map.of(COLUMNS, "id bigint" + OTHER_COLUMNS, "SELECT * FROM seen", "copied 1 2 b 0"),
        3);
  }

  static ScriptedMigration severalShards(MySqlServer one, MySqlServer other, int rows) {
    ShardSet shards = ShardSet.on(100, one, other);
    return new ScriptedMigration(
        shards,
        seeded(shards, rows),
        WIDEN + ", ADD one INT",
        Strategy.Auto,
        TestRunner.NO_HOLD,
        Map.of(COLUMNS, "id bigint" + OTHER_COLUMNS + ",one int"),
        1);
  }

  /** The revert of a migration that has completed, and whose table has been written to since. */
  static ScriptedMigration revert(MySqlServer server, int rows) {
    ShardSet shards = ShardSet.on(0, server);
    Writer writer = seeded(shards, rows);
    shards
        .databases()
        .get(0)
        .execute("ALTER TABLE orders ADD twice INT; UPDATE orders SET twice = 2 * id");
    ScriptedMigration scenario =
        new ScriptedMigration(
            shards,
            writer,
            WIDEN + ", DROP twice",
            Strategy.Auto,
            edited(TestRunner.NO_HOLD, next -> next.revert = true),
            Map.of(
                COLUMNS,
                "id int" + OTHER_COLUMNS + ",twice int",
                "SELECT COUNT(*) FROM orders WHERE NOT twice <=> 2 * id AND note LIKE 'seed%'",
                "0"),
            1);
    try (FaultProxy network = new FaultProxy();
        TestRunner run = TestRunner.start(scenario.job(network), UNSAFE)) {
      run.await(Phase.Completed);
    }
    writer.write(10);
    return scenario;
  }

  @Override
  public Job job(FaultProxy network) {
    return MigrationJob.of("test", "script", shards.topology(network), sql, strategy);
  }

  @Override
  public List<TestDatabase> databases() {
    return shards.databases();
  }

  @Override
  public void assertDone() {
    writer.stop();
    assertAcceptsWrites();
    writer.assertMatches(databases());
    for (TestDatabase shard : databases()) {
      expected.forEach((query, answer) -> assertThat(shard.value(query)).isEqualTo(answer));
      assertThat(Leftovers.in(shard)).hasSize(retained).allMatch(name -> name.contains("_old_"));
    }
  }
}
