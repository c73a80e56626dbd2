package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.ControlsBuilder;
import io.tablewright.testing.Leftovers;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import java.util.List;
import java.util.Map;

/**
 * A scenario whose declared schema copies a table, and creates, replaces and prunes stored
 * programs. The new trigger and the new view call a new function.
 */
record DeclaredPrograms(TestDatabase database, Writer writer) implements FaultScenario {
  private static final String AUDIT =
      "CREATE TABLE audit (id INT AUTO_INCREMENT PRIMARY KEY, mark INT);";
  private static final String PROGRAMS =
      """
      SELECT GROUP_CONCAT(name, ': ', body ORDER BY name SEPARATOR '; ') FROM (
        SELECT ROUTINE_NAME name, ROUTINE_DEFINITION body FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = DATABASE()
        UNION ALL SELECT EVENT_NAME, STATUS FROM information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE()) programs\
      """;

  static DeclaredPrograms on(MySqlServer server, int rows) {
    TestDatabase database = server.createDatabase().withProgramGrants();
    server.execute("GRANT SELECT ON *.* TO " + database.name());
    Writer writer = Writer.on(database, "orders").createTable().seed(rows);
    database.execute(
        AUDIT
            + """
            CREATE TRIGGER placed AFTER INSERT ON orders FOR EACH ROW BEGIN INSERT INTO audit (mark) VALUES (1); END;
            CREATE TRIGGER amended AFTER UPDATE ON orders FOR EACH ROW BEGIN INSERT INTO audit (mark) VALUES (1); END;
            CREATE TRIGGER removed AFTER DELETE ON orders FOR EACH ROW BEGIN INSERT INTO audit (mark) VALUES (1); END;
            CREATE PROCEDURE replaced() DO 1;
            CREATE PROCEDURE pruned() DO 1\
            """);
    return new DeclaredPrograms(database, writer);
  }

  @Override
  public Job job(FaultProxy network) {
    String schema =
        AUDIT
            + """
            CREATE TABLE orders (%s);
            CREATE FUNCTION two() RETURNS INT DETERMINISTIC RETURN 2;
            CREATE VIEW seen AS SELECT two() AS mark;
            CREATE TRIGGER placed AFTER INSERT ON orders FOR EACH ROW INSERT INTO audit (mark) VALUES (two());
            CREATE TRIGGER amended AFTER UPDATE ON orders FOR EACH ROW INSERT INTO audit (mark) VALUES (two());
            CREATE TRIGGER removed AFTER DELETE ON orders FOR EACH ROW INSERT INTO audit (mark) VALUES (two());
            CREATE PROCEDURE replaced() DO 2;
            CREATE EVENT nightly ON SCHEDULE EVERY 1 DAY DO DO 1\
            """
                .formatted(Writer.COLUMNS.replace("revision INT", "revision BIGINT"));
    return MigrationJob.declaring(
        "test",
        "programs",
        Topology.single(network.endpoint(database)),
        new Declaration(Map.of("schema", schema), List.of(), true, true),
        1,
        Strategy.Auto);
  }

  @Override
  public Controls controls() {
    return ControlsBuilder.edited(TestRunner.NO_HOLD, next -> next.allowUnsafe = true);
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
    assertThat(writer.errors().toString())
        .as("no trigger lacked its function")
        .doesNotContain("1305");
    assertThat(database.value("SELECT COUNT(*) FROM audit"))
        .as("one firing for each acknowledged change")
        .isEqualTo(String.valueOf(writer.changes()));
    assertThat(database.value("SELECT mark FROM audit ORDER BY id DESC LIMIT 1")).isEqualTo("2");
    assertThat(database.value("SELECT mark FROM seen")).isEqualTo("2");
    assertThat(database.value(PROGRAMS))
        .isEqualTo("nightly: ENABLED; replaced: DO 2; two: RETURN 2");
    assertThat(Leftovers.in(database)).as("all but the retained table is gone").hasSize(1);
  }
}
