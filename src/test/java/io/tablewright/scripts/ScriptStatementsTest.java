package io.tablewright.scripts;

import static io.tablewright.scripts.ScriptRuns.PLAIN;
import static io.tablewright.scripts.ScriptRuns.REVERT;
import static io.tablewright.scripts.ScriptRuns.UNSAFE;
import static io.tablewright.scripts.ScriptRuns.dump;
import static io.tablewright.scripts.ScriptRuns.expect;
import static io.tablewright.scripts.ScriptRuns.script;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.cases.Scripts;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.script.job.ScriptJob;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Each kind of statement in a script gives what the plain statements give on a twin. */
class ScriptStatementsTest {
  private static final String SETUP =
      """
      CREATE TABLE parent (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(20), n INT NOT NULL DEFAULT 0);
      CREATE TABLE child (id INT PRIMARY KEY, parent INT, FOREIGN KEY (parent) REFERENCES parent (id) ON DELETE CASCADE);
      CREATE TABLE audit (id INT AUTO_INCREMENT PRIMARY KEY, what VARCHAR(60), at TIMESTAMP NULL);
      INSERT INTO parent (name) VALUES ('a'), ('b'); INSERT INTO child VALUES (1, 1), (2, 2); INSERT INTO audit (what) VALUES ('x');
      CREATE TRIGGER old BEFORE UPDATE ON parent FOR EACH ROW SET NEW.name = UPPER(NEW.name);
      CREATE PROCEDURE bump() UPDATE parent SET n = n + 1\
      """;

  private static final String LARGE_TABLE =
      "SET cte_max_recursion_depth = 99999; CREATE TABLE big (id INT PRIMARY KEY, v INT); INSERT"
          + " INTO big WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i <"
          + " 30000) SELECT i, 0 FROM s; ANALYZE TABLE big";

  /** {@code revertible} scripts change no rows, so that their revert must give the setup back. */
  private record Example(String name, boolean revertible, List<String> statements) {
    Example(String name, boolean revertible, String... statements) {
      this(name, revertible, List.of(statements));
    }

    @Override
    public String toString() {
      return name;
    }
  }

  private static final List<Example> EXAMPLES =
      List.of(
          new Example(
              "triggers with a copy",
              true,
              "DROP TRIGGER old",
              "ALTER TABLE parent DROP name, MODIFY n BIGINT NOT NULL",
              "CREATE TRIGGER old BEFORE UPDATE ON parent FOR EACH ROW BEGIN /* kept */ SET NEW.n ="
                  + " NEW.n + 1; END"),
          new Example(
              "triggers in place",
              true,
              "CREATE TRIGGER first BEFORE UPDATE ON parent FOR EACH ROW PRECEDES old SET NEW.n ="
                  + " 7",
              "DROP TRIGGER IF EXISTS none",
              "ALTER TABLE audit ADD extra INT",
              "RENAME TABLE audit TO log",
              "CREATE TRIGGER stamp BEFORE INSERT ON log FOR EACH ROW SET NEW.extra = 1",
              "CREATE TABLE fresh (id INT PRIMARY KEY)",
              "CREATE TRIGGER fresh AFTER INSERT ON fresh FOR EACH ROW DO 1"),
          new Example(
              "programs and the database",
              true,
              "SET sql_mode = 'ANSI_QUOTES', time_zone = '+03:00'",
              "CREATE FUNCTION twice(x INT) RETURNS INT DETERMINISTIC BEGIN RETURN 2 * x; END",
              "CREATE VIEW doubled AS SELECT twice(\"id\") AS d FROM parent",
              "ALTER PROCEDURE bump COMMENT 'old'",
              "DROP PROCEDURE bump",
              "CREATE EVENT nightly ON SCHEDULE EVERY 1 DAY STARTS '2037-01-01 00:00:00' DO DELETE"
                  + " FROM audit",
              "ALTER DATABASE CHARACTER SET latin1",
              "CREATE TABLE latin (id CHAR(3) PRIMARY KEY)"),
          new Example(
              "truncate, optimize and a table from a query",
              true,
              "CREATE TABLE copied (PRIMARY KEY (id)) SELECT id, name FROM parent",
              "TRUNCATE TABLE child",
              "OPTIMIZE TABLE parent",
              "ANALYZE TABLE parent",
              "TRUNCATE audit"),
          new Example(
              "settings and variables across table changes",
              false,
              "SET NAMES utf8mb4 COLLATE utf8mb4_bin, time_zone = '+05:00', sql_mode ="
                  + " 'NO_BACKSLASH_ESCAPES', foreign_key_checks = 0",
              "INSERT INTO parent (name) VALUES ('c\\')",
              "SET @id = LAST_INSERT_ID(), @d = 1.50, @f = 1e-1, @t = 'É', @b = x'41', @u ="
                  + " 18446744073709551615",
              "SELECT COUNT(*) INTO @count FROM parent",
              "ALTER TABLE audit MODIFY at DATETIME DEFAULT '2020-01-01', ADD since TIMESTAMP"
                  + " DEFAULT '2020-01-01 00:00:00'",
              "DELETE FROM parent WHERE id = 1",
              "INSERT INTO audit (what) VALUES (CONCAT_WS(' ', @id, LAST_INSERT_ID(), @count, @d /"
                  + " 3, @f / 3, @t = 'é', @b, @u - 1))",
              "REPLACE INTO child VALUES (2, 99)"),
          new Example(
              "a dump",
              false,
              "/*!40014 SET @OLD_FOREIGN_KEY_CHECKS=@@FOREIGN_KEY_CHECKS, FOREIGN_KEY_CHECKS=0 */",
              "DROP TABLE IF EXISTS `child`",
              "DROP TABLE IF EXISTS `parent`",
              "CREATE TABLE `child` (id INT PRIMARY KEY, p BIGINT, CONSTRAINT fk FOREIGN KEY (p)"
                  + " REFERENCES parent (id))",
              "CREATE TABLE `parent` (id BIGINT PRIMARY KEY)",
              "LOCK TABLES `child` WRITE",
              "/*!40000 ALTER TABLE `child` DISABLE KEYS */",
              "INSERT INTO `child` VALUES (1, 5)",
              "UNLOCK TABLES",
              "/*!40014 SET FOREIGN_KEY_CHECKS=@OLD_FOREIGN_KEY_CHECKS */"),
          new Example(
              "conditional DDL and calls",
              false,
              "SET @s = (SELECT IF(COUNT(*) = 0, 'ALTER TABLE parent ADD z INT DEFAULT 3', 'SELECT"
                  + " 1') FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND"
                  + " COLUMN_NAME = 'z')",
              "PREPARE s FROM @s",
              "ALTER TABLE audit ADD y INT",
              "EXECUTE s",
              "DEALLOCATE PREPARE s",
              "PREPARE left_over FROM 'UPDATE audit SET y = 1'",
              "EXECUTE left_over",
              "ALTER TABLE audit DROP y",
              "CALL bump()",
              "UPDATE parent SET z = z + n",
              "CREATE FUNCTION noted() RETURNS INT MODIFIES SQL DATA BEGIN INSERT INTO audit (what)"
                  + " VALUES ('f'); RETURN 1; END",
              "SET @one = noted()",
              "ALTER TABLE audit ADD w INT",
              "UPDATE audit SET w = @one"));

  private final MySqlServer server = MySqlServer.shared(Version.DEFAULT);

  static Stream<Arguments> examples() {
    return EXAMPLES.stream()
        .flatMap(
            example ->
                Sample.oneOf(example.name(), MySqlServer.supportedVersions()).stream()
                    .map(version -> Arguments.of(example, version)));
  }

  private static TestDatabase prepared(MySqlServer on) {
    TestDatabase database = ScriptRuns.database(on);
    Scripts.run(database, SETUP);
    return database;
  }

  @ParameterizedTest
  @MethodSource("examples")
  void equalsThePlainStatementsRunsOnceAndReverts(Example example, Version version)
      throws SQLException {
    try (TestDatabase live = prepared(MySqlServer.shared(version));
        TestDatabase twin = prepared(live.server());
        Connection connection = twin.connect()) {
      List<String> before = dump(live);
      example.statements().forEach(statement -> Jdbc.execute(connection, statement));
      Job job = script(live, String.join(";\n", example.statements()));

      expect(Phase.Completed, job, UNSAFE);
      expect(Phase.Completed, job, UNSAFE);
      assertThat(dump(live)).containsExactlyElementsOf(dump(twin));

      if (example.revertible()) {
        expect(Phase.Reverted, job, REVERT);
        assertThat(dump(live)).containsExactlyElementsOf(before);
        expect(Phase.Reverted, job, PLAIN);
      }
    }
  }

  @Test
  void aFailureKeepsWhatHasCommittedAndACorrectedScriptGoesOnFromThere() {
    try (TestDatabase live = prepared(server)) {
      String start =
          "UPDATE parent SET n = n + 1; SET @v = 10;\nBEGIN; UPDATE parent SET n = n + @v;\n";
      assertThat(
              expect(
                  Reason.DuplicateKey,
                  script(live, start + "INSERT INTO child VALUES (1, 1); COMMIT"),
                  PLAIN))
          .contains("line 3", "The first statement of the script stays in effect")
          .doesNotContain("Nothing was changed");
      assertThat(live.value("SELECT MAX(n) FROM parent")).isEqualTo("1");

      expect(Reason.HistoryConflict, script(live, "UPDATE parent SET n = 5"), PLAIN);
      expect(
          Reason.HistoryConflict,
          MigrationJob.of(
              "test",
              "script",
              Topology.single(live.endpoint()),
              "ALTER TABLE audit FORCE",
              Strategy.Auto),
          PLAIN);
      expect(
          Phase.Completed, script(live, start + "INSERT INTO child VALUES (3, 1); COMMIT"), PLAIN);
      assertThat(live.value("SELECT MAX(n) FROM parent")).isEqualTo("11");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "UPDATE /* batches */ big SET v = 1 | UnsafeChange | runs in batches",
        "ALTER TABLE big ADD c INT; UPDATE /* batches */ big SET c = 1 WHERE c IS NULL |"
            + " UnsafeChange | runs in batches",
        "CREATE TABLE c (id INT KEY); INSERT INTO c SELECT id FROM big | UnsafeChange | runs in"
            + " batches",
        "CALL bump() | UnsupportedStatement | cannot be planned",
        "UPDATE parent SET missing = 1 | InvalidSql | Unknown column",
        "INSERT INTO parent VALUS (1) | InvalidSql | syntax error near",
        "CREATE PROCEDURE p() BEGIN SELEC 1; END | InvalidSql | syntax error near",
        "ALTER TABLE parent DROP name | UnsupportedStatement | Trigger old would not work",
        "TRUNCATE audit | UnsafeChange | empties table audit"
      })
  void whatWouldStopALaterStatementIsFoundBeforeTheFirst(
      String later, Reason reason, String cause) {
    try (TestDatabase live = prepared(server)) {
      if (later.contains("big") || later.contains("CALL")) {
        live.execute(LARGE_TABLE);
      }
      List<String> tables = live.tables();

      assertThat(expect(reason, script(live, "UPDATE parent SET n = 1;\n" + later), PLAIN))
          .contains(cause);

      assertThat(live.value("SELECT MAX(n) FROM parent")).isEqualTo("0");
      assertThat(live.tables()).isEqualTo(tables);
    }
  }

  @Test
  void aFewRowsOfALargeTableMayChangeAndDirectLiftsTheLimit() {
    try (TestDatabase live = prepared(server)) {
      live.execute(LARGE_TABLE);
      expect(
          Phase.Completed,
          script(live, "ALTER TABLE big ADD c INT; UPDATE big SET c = 1 WHERE id < 100"),
          PLAIN);
      expect(
          Phase.Completed,
          ScriptJob.ofSql(
              "test",
              "all",
              Topology.single(live.endpoint()),
              "UPDATE big SET v = v + 1; CALL bump()",
              Strategy.Direct),
          PLAIN);
      assertThat(live.value("SELECT CONCAT(SUM(c), ' ', SUM(v)) FROM big")).isEqualTo("99 30000");
    }
  }

  @Test
  void aTransactionThatOutlastsMaxStallIsRolledBack() {
    try (TestDatabase live = prepared(server)) {
      expect(
          Reason.MaxStallTooShort,
          script(
              live,
              "BEGIN; UPDATE parent SET n = 1; UPDATE child SET parent = 1 + SLEEP(30) WHERE id ="
                  + " 1; COMMIT"),
          TestRunner.NO_HOLD);
      assertThat(live.value("SELECT MAX(n) FROM parent FOR UPDATE")).isEqualTo("0");
    }
  }

  @Test
  void aHoldKeepsDataStatementsBackAndACancelLeavesNothing() {
    try (TestDatabase live = prepared(server);
        TestRunner run =
            TestRunner.start(script(live, "UPDATE parent SET n = 1"), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      assertThat(live.value("SELECT MAX(n) FROM parent")).isEqualTo("0");
      run.cancel().await(Phase.Cancelled);
      assertThat(live.tables()).noneMatch(table -> table.startsWith("_tw_"));
    }
  }

  @Test
  void theTextOfAPreparedStatementIsHeldToTheSameRules() {
    try (TestDatabase live = prepared(server)) {
      assertThat(
              expect(
                  Reason.UnsupportedStatement,
                  script(
                      live,
                      "SET @s = CONCAT('SET sql_log', '_bin = 0'); PREPARE s FROM @s; EXECUTE s"),
                  PLAIN))
          .contains("SET sql_log_bin");
    }
  }

  @Test
  void anInsertReachesOnlyTheShardThatOwnsEachRow() {
    try (TestDatabase low = ScriptRuns.database(server);
        TestDatabase high = ScriptRuns.database(server)) {
      Topology shards =
          new Topology(
              List.of(
                  new Shard("low", KeyRange.parse("-0000000000000064"), low.endpoint()),
                  new Shard("high", KeyRange.parse("0000000000000064-"), high.endpoint())),
              new Sharding(ShardingFunction.NUMERIC, "customer", Map.of(), Set.of("country")));
      Function<String, Job> job =
          sql -> ScriptJob.ofSql("test", "rows", shards, sql, Strategy.Auto);

      expect(
          Phase.Completed,
          job.apply(
              "CREATE TABLE t (v INT, customer INT KEY); CREATE TABLE country (id INT KEY); INSERT"
                  + " INTO country VALUES (1); INSERT INTO t VALUES (1, 99), (2, '100'), (3, 7);"
                  + " INSERT INTO t (customer) VALUES (99) ON DUPLICATE KEY UPDATE v = 9; UPDATE t"
                  + " JOIN country SET v = v + 10"),
          PLAIN);

      String rows = "SELECT GROUP_CONCAT(customer, '=', v ORDER BY customer) FROM t, country";
      assertThat(List.of(low.value(rows), high.value(rows)))
          .containsExactly("7=13,99=19", "100=12");
      for (String refused :
          List.of(
              "UPDATE t SET t.customer = 1",
              "INSERT INTO t SELECT 1, 2",
              "INSERT INTO t VALUES (1, RAND())",
              "INSERT INTO country SELECT v FROM t",
              "DELETE FROM country USING t JOIN country ON id = v",
              "DELETE c FROM t JOIN country c ON id = v",
              "UPDATE t JOIN country SET id = v",
              "PREPARE s FROM 'INSERT INTO t VALUES (1, 1)'; EXECUTE s")) {
        assertThat(expect(Reason.UnsupportedStatement, job.apply(refused), PLAIN))
            .contains("The Keyspace is sharded");
      }
    }
  }
}
