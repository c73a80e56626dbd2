package io.tablewright.scripts;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.script.job.ScriptJob;
import io.tablewright.script.job.ScriptPreview;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Large data statements run in batches, and leave what the plain statements leave on a twin. */
class BatchedStatementsTest {
  private static final Tuning TUNING = TestRunner.tuning(1_500, () -> {});

  private static final String TABLES =
      """
      CREATE TABLE digit (d INT PRIMARY KEY, label VARCHAR(9));
      INSERT INTO digit (d) VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9);
      UPDATE digit SET label = CONCAT('no ', d);
      CREATE TABLE big (id INT, d INT, n INT NOT NULL DEFAULT 0, big VARCHAR(9),
        name VARCHAR(9) NOT NULL, kind ENUM('z', 'a') NOT NULL, at TIMESTAMP NOT NULL, PRIMARY KEY (%s)) EXACT;
      SET time_zone = '+00:00';
      INSERT INTO big (id, d, name, kind, at)
        SELECT i, NULLIF(i MOD 11, 10), CONCAT(ELT(1 + i MOD 3, 'a', 'B', 'é'), i), 1 + i MOD 2, FROM_UNIXTIME(1761430000 + i)
        FROM (SELECT a.d + 10 * b.d + 100 * c.d + 1000 * e.d + 10000 * f.d AS i
          FROM digit a, digit b, digit c, digit e, digit f WHERE f.d < 2) numbers WHERE i < 13000;
      CREATE TABLE other (id INT PRIMARY KEY, n INT);
      ANALYZE TABLE big, digit;
      """;

  private static final MySqlServer SERVER = MySqlServer.shared(MySqlServer.Version.DEFAULT);
  private static TestDatabase unchanged;

  /** The method follows from MySQL's estimate, which by default comes from a random sample. */
  private static String withExactStatistics(String sql) {
    return sql.replace("EXACT", "STATS_AUTO_RECALC = 0 STATS_SAMPLE_PAGES = 1000");
  }

  /** Keeps the statements out of a copy. */
  private static String inBatches(String sql) {
    return sql.replaceAll("(?m)(^|; )(UPDATE|DELETE) ", "$1$2 /* batches */ ");
  }

  private static TestDatabase prepared(String key) {
    TestDatabase database = ScriptRuns.database(SERVER);
    database.execute(withExactStatistics(TABLES.formatted(key)));
    return database;
  }

  @BeforeAll
  static void createTablesForRefusals() {
    unchanged = prepared("id");
    unchanged.execute(
        withExactStatistics(
            """
            CREATE TABLE child (id INT PRIMARY KEY, FOREIGN KEY (id) REFERENCES big (id) ON DELETE CASCADE);
            CREATE VIEW all_big AS SELECT * FROM big;
            CREATE TABLE keyless EXACT SELECT id, n FROM big;
            CREATE TABLE touched (at TIMESTAMP NOT NULL ON UPDATE CURRENT_TIMESTAMP, id INT, n INT, PRIMARY KEY (id, at)) EXACT SELECT at, id, n FROM big;
            CREATE TABLE timed (PRIMARY KEY (at)) EXACT SELECT at, n FROM big;
            CREATE TABLE renumbered (PRIMARY KEY (id)) EXACT SELECT id, n FROM big;
            CREATE TRIGGER renumber BEFORE UPDATE ON renumbered FOR EACH ROW SET NEW.n = 1, NEW.id = -OLD.id;
            CREATE FUNCTION total() RETURNS INT READS SQL DATA RETURN (SELECT SUM(n) FROM all_big);
            ANALYZE TABLE keyless, touched, timed, renumbered;
            """));
  }

  @AfterAll
  static void dropTables() {
    unchanged.close();
  }

  private static void complete(Job job, Controls controls) {
    try (TestRunner run = TestRunner.start(job, controls, JobStatus.NEW, TUNING)) {
      run.await(Phase.Completed);
    }
  }

  private static void assertEqualsTwin(String key, String sql, int batchedStatements) {
    try (TestDatabase live = prepared(key);
        TestDatabase twin = prepared(key)) {
      twin.execute(sql);

      ScriptJob job = ScriptRuns.script(live, inBatches(sql));
      Plan plan = ScriptPreview.of(job, ScriptRuns.UNSAFE).get(0).plan();

      complete(job, ScriptRuns.UNSAFE);

      assertThat(plan.steps())
          .filteredOn(step -> step.method().equals("Batches"))
          .hasSize(batchedStatements);
      assertThat(ScriptRuns.dump(live)).isEqualTo(ScriptRuns.dump(twin));
    }
  }

  /** The last statement is small in the plan, because its table is still empty then. */
  @Test
  void eachFormOfStatementEqualsItsTwin() {
    assertEqualsTwin(
        "id",
        """
        UPDATE big SET n = n + 1, big := n;
        SET @step = 100;
        UPDATE IGNORE big AS b SET b.n = b.n + @step WHERE d = 1 OR d IS NULL -- a comment
        ;
        UPDATE digit JOIN big USING (d) SET big = label, n = n + digit.d;
        UPDATE big b LEFT JOIN digit ON b.d = digit.d SET b.n = -b.n /*!80000 WHERE digit.d IS NULL */;
        UPDATE big SET n = n + (SELECT COUNT(*) FROM digit WHERE digit.d < big.d);
        INSERT INTO other SELECT id MOD 5000, n FROM big WHERE d > 2 ON DUPLICATE KEY UPDATE other.n = other.n + big.n;
        REPLACE other (id, n) SELECT b.id + 5000, LENGTH(label) FROM big b LEFT JOIN digit USING (d);
        DELETE FROM big WHERE d = 3 OR n = 101;
        DELETE b FROM digit JOIN big b USING (d) WHERE b.id MOD 97 = digit.d;
        DELETE FROM o.* USING other o LEFT JOIN digit ON o.n = digit.d WHERE digit.d IS NULL;
        """,
        9);
  }

  @ParameterizedTest
  @MethodSource
  void anyKeyIsCutWithoutGapsOrOverlaps(String key) {
    assertEqualsTwin(key, "SET time_zone = '+02:00'; UPDATE big SET n = n + HOUR(at)", 1);
  }

  static List<String> anyKeyIsCutWithoutGapsOrOverlaps() {
    return Sample.oneOf("batches", List.of("name", "kind, id DESC", "name(7)", "id, at"));
  }

  @Test
  @Tag("slow")
  void aBackfillRunsBetweenTheTableChangesThatNeedIt() {
    assertEqualsTwin(
        "id",
        """
        ALTER TABLE big ADD label VARCHAR(9);
        UPDATE big LEFT JOIN digit USING (d) SET big.label = IFNULL(digit.label, '') WHERE big.label IS NULL;
        ALTER TABLE big MODIFY label VARCHAR(9) NOT NULL;
        """,
        1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          UPDATE big SET id = id + 20000 | assigns the key column id
          UPDATE touched SET n = 1 | may change the key column at
          UPDATE renumbered SET n = 1 | trigger renumber may change the key column id
          UPDATE keyless SET n = 1 | keyless has no key
          UPDATE all_big SET n = 1 | all_big is a view
          DELETE FROM big WHERE n = 0 LIMIT 12000 | it has LIMIT
          UPDATE big SET n = 1 ORDER BY name | it has ORDER
          UPDATE big SET n = (@n := @n + 1) | assigns a user variable
          UPDATE big JOIN digit USING (d) SET n = 1, label = '' | writes more than one table
          DELETE big, digit FROM big JOIN digit USING (d) | writes more than one table
          DELETE a FROM big a JOIN big b ON a.id = b.id + 1 | may read big a second time
          UPDATE big SET n = RAND(7) | RAND with a seed
          INSERT INTO other SELECT id, LAST_INSERT_ID() FROM big | could change LAST_INSERT_ID()
          DELETE FROM big WHERE d NOT IN (SELECT id FROM child) | it reads child
          UPDATE big SET n = total() | may read big a second time
          INSERT INTO other SELECT id, n FROM big WHERE id NOT IN (SELECT id FROM other) | may read other a second time
          INSERT INTO other SELECT MAX(n), 1 FROM big | an aggregate
          INSERT INTO other SELECT DISTINCT n, n FROM big | it has DISTINCT
          INSERT INTO other SELECT id, n FROM digit RIGHT JOIN big USING (d) | it has RIGHT JOIN
          INSERT INTO other SELECT * FROM (SELECT id, n FROM big) x | do not come from a table
          SET time_zone = '+02:00'; UPDATE timed SET n = 1 | time zone is not UTC
          BEGIN; INSERT INTO other SELECT id, n FROM big; DELETE FROM big; COMMIT | keep other statements out
          """)
  void whatBatchesWouldChangeIsRefusedBeforeTheFirstStatement(String sql, String cause) {
    assertThat(
            ScriptRuns.expect(
                Reason.UnsupportedStatement,
                ScriptRuns.script(
                    unchanged, "INSERT INTO other VALUES (-1, 0);\n" + inBatches(sql)),
                ScriptRuns.UNSAFE))
        .contains("line 2", cause);

    assertThat(unchanged.value("SELECT COUNT(*) FROM other")).isEqualTo("0");
  }

  @Test
  @Tag("slow")
  void aStatementThatEarlierOnesMakeLargeIsPlannedAndApprovedAgain() {
    try (TestDatabase live = prepared("id")) {
      Job job =
          ScriptRuns.script(
              live,
              withExactStatistics(
                  "CREATE TABLE c (PRIMARY KEY (id)) EXACT SELECT id, n FROM big; ANALYZE TABLE c;"
                      + " UPDATE /* batches */ c SET n = n + 1"));

      assertThat(ScriptRuns.expect(Reason.UnsafeChange, job, ScriptRuns.PLAIN))
          .contains("runs in batches, by ranges of c (id)");
      assertThat(live.value("SELECT SUM(n) FROM c")).isEqualTo("0");

      complete(job, ScriptRuns.UNSAFE);
      assertThat(live.query("SELECT n, COUNT(*) FROM c GROUP BY n"))
          .containsExactly(List.of("1", "13000"));
    }
  }

  @Test
  void aStatementThatAQueriedVariableMakesLargeRunsOnceItsNewPlanIsApproved() {
    try (TestDatabase live = prepared("id")) {
      Job job =
          ScriptRuns.script(
              live,
              "SET @last = (SELECT MAX(id) FROM big); UPDATE big SET n = n + 1 WHERE id + 0 <="
                  + " @last AND @last > 0");
      String hash = "";
      for (String method : List.of("Transaction", "Batches")) {
        String approved = hash;
        JobStatus waiting =
            ScriptRuns.run(job, edited(ScriptRuns.UNSAFE, next -> next.planHash = approved));
        assertThat(waiting.problem().reason())
            .as(waiting.message())
            .isEqualTo(Reason.ApprovalRequired);
        assertThat(waiting.plan().steps().get(0).method()).isEqualTo(method);
        hash = waiting.plan().hash();
      }
      String approved = hash;

      complete(job, edited(ScriptRuns.UNSAFE, next -> next.planHash = approved));

      assertThat(live.query("SELECT n, COUNT(*) FROM big GROUP BY n"))
          .containsExactly(List.of("1", "13000"));
    }
  }

  @Test
  @Tag("slow")
  void aStatementThatIsLargeOnOneShardRunsInBatchesOnAll() {
    try (TestDatabase small = prepared("id");
        TestDatabase large = prepared("id")) {
      small.execute("DELETE FROM big WHERE id >= 50; ANALYZE TABLE big");
      Topology shards =
          new Topology(
              List.of(
                  new Shard("low", KeyRange.parse("-0000000000000032"), small.endpoint()),
                  new Shard("high", KeyRange.parse("0000000000000032-"), large.endpoint())),
              new Sharding(ShardingFunction.NUMERIC, "id", Map.of(), Set.of("digit")));
      Job job =
          ScriptJob.ofSql(
              "test", "script", shards, inBatches("UPDATE big SET n = n + 1"), Strategy.Auto);
      ScriptRuns.expect(Reason.UnsafeChange, job, ScriptRuns.PLAIN);
      assertThat(small.value("SELECT SUM(n) FROM big")).isEqualTo("0");

      complete(job, ScriptRuns.UNSAFE);

      assertThat(small.query("SELECT n, COUNT(*) FROM big GROUP BY n"))
          .containsExactly(List.of("1", "50"));
      assertThat(large.query("SELECT n, COUNT(*) FROM big GROUP BY n"))
          .containsExactly(List.of("1", "13000"));
    }
  }
}
