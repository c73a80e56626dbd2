package io.tablewright.platforms;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.cases.CaseRunner;
import io.tablewright.cases.Dump;
import io.tablewright.cases.Scripts;
import io.tablewright.common.Reason;
import io.tablewright.ledger.WorkId;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.Routing;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.script.job.ScriptJob;
import io.tablewright.scripts.ScriptRuns;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Replication;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.retention.RetentionCleanup;
import io.tablewright.transfer.runner.PlanPreview;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** No plan and no work stops a real replica that has filters, or leaves it unlike its primary. */
@Tag("server")
class FilteredReplicasTest {
  private static final String DO_DB = "REPLICATE_DO_DB = ($db)";
  private static final String IGNORE_DB = "REPLICATE_IGNORE_DB = ($db)";
  private static final String WILD_DO = "REPLICATE_WILD_DO_TABLE = ('$db.%')";
  private static final String WILD_IGNORE = "REPLICATE_WILD_IGNORE_TABLE = ('$db.%')";

  private static final String SCHEMA =
      """
      CREATE TABLE parent (id INT PRIMARY KEY, name VARCHAR(9), rate FLOAT DEFAULT 0.5) COLLATE utf8mb4_unicode_ci;
      CREATE TABLE child (id INT AUTO_INCREMENT PRIMARY KEY, parent_id INT, n INT CHECK (n > 0),
        CONSTRAINT up FOREIGN KEY (parent_id) REFERENCES parent (id));
      CREATE TABLE plain (id INT PRIMARY KEY, n INT);
      CREATE VIEW names AS SELECT name FROM parent;
      INSERT INTO parent (id, name) VALUES (1, 'a');
      INSERT INTO child VALUES (1, 1, 1);
      INSERT INTO plain VALUES (1, 1);
      CREATE TRIGGER doubled BEFORE INSERT ON child FOR EACH ROW SET NEW.n = NEW.n * 2;
      """;

  private static final String CHANGE =
      """
      ALTER TABLE child MODIFY id BIGINT AUTO_INCREMENT, ADD INDEX wider (parent_id, n);
      ALTER TABLE parent ADD note INT;
      CREATE TABLE extra (id INT AUTO_INCREMENT PRIMARY KEY, n INT, CONSTRAINT small CHECK (n < 9)) AUTO_INCREMENT = 70;
      CREATE OR REPLACE DEFINER = application VIEW names AS SELECT id, name FROM parent
      """;

  private static final String NAMED_CHECK =
      "CREATE TABLE t (id INT PRIMARY KEY, CONSTRAINT positive CHECK (id > 0))";
  private static final String WIDEN = "ALTER TABLE t MODIFY id BIGINT";

  @AutoClose private static final Replication SERVERS = Replication.start(Version.DEFAULT);

  private static Job migration(String namespace, Endpoint endpoint, String sql) {
    return MigrationJob.of(namespace, "change", Topology.single(endpoint), sql, Strategy.Auto);
  }

  private static Plan plan(Endpoint endpoint, String sql) {
    return PlanPreview.of(
        migration(WorkId.PREVIEW, endpoint, sql), CaseRunner.HOLD, MigrationJob::leftover);
  }

  private static void complete(Job job, Controls controls) {
    JobStatus end = CaseRunner.finish(job, controls);
    assertThat(end.phase())
        .as(end.message())
        .isEqualTo(controls.lifecycle().revert() ? Phase.Reverted : Phase.Completed);
  }

  private static Job move(Endpoint from, Endpoint to) {
    return new MoveJob("test", "move", Topology.single(from), Topology.single(to), Routing.NONE);
  }

  private static void assertReplicated(Replication servers, TestDatabase live, boolean replicated) {
    servers.assertCaughtUp();
    assertThat(servers.replica().query("SHOW DATABASES LIKE '\\_tw\\_%'")).isEmpty();
    if (replicated) {
      assertThat(Dump.of(live.on(servers.replica()))).containsExactlyElementsOf(Dump.of(live));
      assertThat(live.on(servers.replica()).tables()).isEqualTo(live.tables());
    } else {
      assertThat(servers.replica().query("SHOW DATABASES LIKE '" + live.name() + "'")).isEmpty();
    }
  }

  static List<Arguments> filters() {
    return Sample.everyNth(
        5,
        List.of(
            Arguments.of(DO_DB, true),
            Arguments.of(IGNORE_DB, false),
            Arguments.of(WILD_DO, true),
            Arguments.of("REPLICATE_WILD_IGNORE_TABLE = ('\\_tw\\_%.%')", true),
            Arguments.of("REPLICATE_DO_DB = (other)", false),
            Arguments.of(WILD_IGNORE, false),
            Arguments.of("", true)));
  }

  /** The replica is not listed, so its filters are unknown. */
  @ParameterizedTest
  @MethodSource("filters")
  void noKindOfWorkStopsAReplicaThatFiltersByDatabase(String rules, boolean replicated) {
    try (TestDatabase live = SERVERS.createDatabase(rules)) {
      runEachKindOfWork(SERVERS, live, replicated);
    }
  }

  @Test
  @Tag("slow")
  void noKindOfWorkStopsTheReplicaOfAPrimaryThatLogsOneDatabase() {
    try (Replication servers = Replication.start(Version.OLDER, "--binlog-do-db=shop")) {
      TestDatabase live = TestDatabase.create(servers.primary(), "shop");
      runEachKindOfWork(servers, live, true);
      live.execute(NAMED_CHECK);
      assertThatThrownBy(() -> plan(live.endpoint(), WIDEN))
          .hasMessageContainingAll("binlog-do-db=shop", "named CHECK");
      assertReplicated(servers, live, true);
    }
  }

  private static void runEachKindOfWork(
      Replication servers, TestDatabase live, boolean replicated) {
    try (TestDatabase twin =
        MySqlServer.shared(servers.primary().version() < 80400 ? Version.OLDER : Version.DEFAULT)
            .createDatabase()) {
      Scripts.run(live, SCHEMA);
      Scripts.run(twin, SCHEMA);
      assertThat(plan(live.endpoint(), CHANGE).notes())
          .anyMatch(
              note -> note.contains(":" + servers.replica().port()) && note.contains("not listed"));
      assertReplicated(servers, live, replicated);

      Job job = migration("test", live.endpoint(), CHANGE);
      complete(job, CaseRunner.HOLD);
      twin.execute(CHANGE);
      Stream.of(live, twin)
          .forEach(
              each ->
                  each.execute(
                      "INSERT INTO extra (n) VALUES (1); INSERT INTO child VALUES (5, 1, 2)"));
      assertThat(Dump.of(live)).containsExactlyElementsOf(Dump.of(twin));
      assertReplicated(servers, live, replicated);
      live.execute("DELETE FROM extra");
      complete(job, CaseRunner.REVERT);
      assertThat(Dump.tables(live)).doesNotContain("extra");
      assertReplicated(servers, live, replicated);

      Declaration schema =
          new Declaration(
              Map.of(
                  "schema.sql",
                  "CREATE TABLE plain (id BIGINT PRIMARY KEY, n INT, FOREIGN KEY (n) REFERENCES"
                      + " parent (id)); CREATE DEFINER = application VIEW ids AS SELECT id FROM"
                      + " child"),
              List.of(),
              false);
      complete(
          MigrationJob.declaring(
              "test", "schema", Topology.single(live.endpoint()), schema, 1, Strategy.Auto),
          edited(CaseRunner.HOLD, next -> next.retain = Duration.ZERO));
      complete(
          ScriptJob.ofSql(
              "test",
              "script",
              Topology.single(live.endpoint()),
              "ALTER TABLE child ADD m INT; CREATE TRIGGER stamp BEFORE UPDATE ON child FOR EACH"
                  + " ROW SET NEW.m = 1; UPDATE child SET n = 3; CREATE TABLE copied (PRIMARY KEY"
                  + " (id)) SELECT id FROM child; CREATE DEFINER = application VIEW seen AS SELECT"
                  + " id FROM copied; TRUNCATE plain",
              Strategy.Auto),
          CaseRunner.HOLD);
      List<String> retained = live.tables();
      new RetentionCleanup(live.endpoint(), _work -> true).run();
      assertThat(live.tables()).hasSizeLessThan(retained.size());
      assertReplicated(servers, live, replicated);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {DO_DB, WILD_DO})
  @Tag("slow")
  void aMoveAndItsRevertReachTheReplicaOfEitherSide(String rules) {
    for (boolean ofTheSource : List.of(true, false)) {
      try (TestDatabase replicated = SERVERS.createDatabase(rules);
          TestDatabase other = MySqlServer.shared(Version.DEFAULT).createDatabase()) {
        Scripts.run(ofTheSource ? replicated : other, SCHEMA.replaceFirst("CREATE VIEW.*", ""));
        Job job =
            ofTheSource
                ? move(SERVERS.listed(replicated), other.endpoint())
                : move(other.endpoint(), SERVERS.listed(replicated));
        for (Controls controls : List.of(CaseRunner.HOLD, CaseRunner.REVERT)) {
          complete(job, controls);
          assertReplicated(SERVERS, replicated, true);
        }
      }
    }
  }

  static List<Arguments> unsafe() {
    String plain = "CREATE TABLE t (id INT PRIMARY KEY)";
    String withKey =
        "CREATE TABLE t (id INT PRIMARY KEY, up INT, FOREIGN KEY (up) REFERENCES t (id))";
    String add = "ALTER TABLE t ADD INDEX (up, id)";
    return List.of(
        Arguments.of(DO_DB, NAMED_CHECK, WIDEN, "named CHECK"),
        Arguments.of(WILD_DO, NAMED_CHECK, WIDEN, "named CHECK"),
        Arguments.of("REPLICATE_DO_TABLE = ($db.t)", plain, WIDEN, "renames them"),
        Arguments.of("REPLICATE_IGNORE_TABLE = ($db.t)", plain, WIDEN, "renames them"),
        Arguments.of(
            "REPLICATE_WILD_IGNORE_TABLE = ('%.\\_%')", plain, "DROP TABLE t", "renames them"),
        Arguments.of("REPLICATE_WILD_IGNORE_TABLE = ('%.t')", withKey, add, "dry run"),
        Arguments.of(
            DO_DB,
            plain,
            "CREATE TABLE u (id INT PRIMARY KEY, f FLOAT DEFAULT 1.2345678, CHECK (id > 0))",
            "RENAME TABLE"),
        Arguments.of(
            IGNORE_DB,
            plain + "; CREATE FUNCTION f() RETURNS INT NO SQL RETURN 1",
            "CREATE VIEW v AS SELECT f() AS one",
            "is a view"));
  }

  @ParameterizedTest
  @MethodSource("unsafe")
  void aMigrationThatWouldStopAListedReplicaIsRefused(
      String rules, String setup, String sql, String cause) {
    try (TestDatabase live = SERVERS.createDatabase(rules)) {
      live.execute(setup);
      SERVERS.primary().execute("GRANT EXECUTE ON " + live.name() + ".* TO " + live.name());
      List<String> before = Dump.of(live);
      assertRefused(migration("test", SERVERS.listed(live), sql), cause);
      assertThat(live.tables()).containsExactly("t");
      assertThat(Dump.of(live)).isEqualTo(before);
    }
  }

  private static void assertRefused(Job job, String cause) {
    JobStatus end = CaseRunner.finish(job, CaseRunner.HOLD);
    assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Failed);
    assertThat(end.problem().reason()).as(end.message()).isEqualTo(Reason.ReplicaFiltered);
    assertThat(end.message()).contains(":" + SERVERS.replica().port(), "replicate-", cause);
    SERVERS.assertCaughtUp();
  }

  @Test
  void aTableWithoutAKeyIsNotCreatedOnAReplicaThatRequiresOne() {
    String option = "CHANGE REPLICATION SOURCE TO REQUIRE_TABLE_PRIMARY_KEY_CHECK = ";
    try (TestDatabase live = SERVERS.createDatabase("");
        TestDatabase other = MySqlServer.shared(Version.DEFAULT).createDatabase()) {
      live.execute("CREATE TABLE t (id INT)");
      other.execute("CREATE TABLE u (id INT)");
      SERVERS.assertCaughtUp();
      SERVERS.replica().execute("STOP REPLICA", option + "ON", "START REPLICA");
      for (Job job :
          List.of(
              migration("test", SERVERS.listed(live), WIDEN),
              move(other.endpoint(), SERVERS.listed(live)))) {
        assertThat(CaseRunner.finish(job, CaseRunner.HOLD).message())
            .contains("REQUIRE_TABLE_PRIMARY_KEY_CHECK", "has no primary key");
      }
      SERVERS.assertCaughtUp();
    } finally {
      SERVERS.replica().execute("STOP REPLICA", option + "STREAM", "START REPLICA");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {DO_DB, WILD_DO})
  @Tag("slow")
  void aBackfillAndItsRevertReachTheReplica(String rules) {
    try (TestDatabase live = SERVERS.createDatabase(rules)) {
      Scripts.run(live, SCHEMA + "ALTER TABLE child ADD m INT");
      Job job =
          ScriptRuns.script(
              live,
              "UPDATE child SET m = 5 WHERE id = 1; DELETE FROM plain; ALTER TABLE child FORCE, ADD"
                  + " o INT; ALTER TABLE plain FORCE");
      for (Controls controls : List.of(CaseRunner.HOLD, CaseRunner.REVERT)) {
        complete(job, controls);
        assertReplicated(SERVERS, live, true);
      }
      assertThat(live.query("SELECT m, (SELECT COUNT(*) FROM plain) FROM child"))
          .containsExactly(Arrays.asList(null, "1"));
    }
  }

  @Test
  void aMoveWhoseRenameAReplicaWouldSplitIsRefused() {
    try (TestDatabase source = SERVERS.createDatabase("REPLICATE_IGNORE_TABLE = ($db.b)");
        TestDatabase target = MySqlServer.shared(Version.DEFAULT).createDatabase()) {
      source.execute("CREATE TABLE a (id INT PRIMARY KEY); CREATE TABLE b (id INT PRIMARY KEY)");
      assertRefused(move(SERVERS.listed(source), target.endpoint()), source.name() + ".b is not");
      assertThat(target.tables()).isEmpty();
    }
  }

  @Test
  void aRewrittenDatabaseIsRefusedBeforeTheLedgerIsCreated() {
    try (TestDatabase live = SERVERS.createDatabase("REPLICATE_REWRITE_DB = (($db, renamed))")) {
      List<List<String>> before = SERVERS.primary().query("SELECT @@gtid_executed");
      assertRefused(
          migration("test", SERVERS.listed(live), "CREATE TABLE t (id INT PRIMARY KEY)"),
          "another database");
      assertThat(SERVERS.primary().query("SELECT @@gtid_executed")).isEqualTo(before);
      SERVERS.createDatabase("").close();
    }
  }

  @Test
  void aChildTableInADatabaseThatTheReplicaLacksIsRefused() {
    try (TestDatabase live = SERVERS.createDatabase(DO_DB);
        TestDatabase other = SERVERS.primary().createDatabase()) {
      live.execute("CREATE TABLE t (id INT PRIMARY KEY, n INT)");
      other.execute(
          "CREATE TABLE c (id INT PRIMARY KEY, FOREIGN KEY (id) REFERENCES %s.t (id))"
              .formatted(live.name()));
      SERVERS.primary().execute("GRANT ALL ON %s.* TO %s".formatted(other.name(), live.name()));
      assertRefused(
          migration("test", SERVERS.listed(live), "ALTER TABLE t MODIFY n BIGINT"),
          other.name() + ".c is not replicated");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"REPLICATE_DO_TABLE = ($db.t)", "REPLICATE_IGNORE_TABLE = ($db.t)"})
  void aChangeInPlaceWorksUnderTableFilters(String rules) {
    try (TestDatabase live = SERVERS.createDatabase(rules)) {
      live.execute("CREATE TABLE t (id INT PRIMARY KEY)");
      complete(migration("test", SERVERS.listed(live), "ALTER TABLE t ADD n INT"), CaseRunner.HOLD);
      SERVERS.assertCaughtUp();
      assertThat(Dump.of(live.on(SERVERS.replica())))
          .isEqualTo(rules.contains("DO_TABLE") ? Dump.of(live) : List.of());
    }
  }

  @Test
  void aNamedCheckIsCopiedIfScratchDatabasesAreReplicated() {
    try (TestDatabase live =
        SERVERS.createDatabase("REPLICATE_WILD_DO_TABLE = ('$db.%', '\\_tw\\_%.%')")) {
      live.execute(NAMED_CHECK + "; INSERT INTO t VALUES (1)");
      assertThat(plan(live.endpoint(), WIDEN).notes())
          .anyMatch(note -> note.contains("may stop") && note.contains("named CHECK"));
      assertThat(plan(SERVERS.listed(live), WIDEN).notes())
          .noneMatch(note -> note.contains("eplica"));
      for (Controls controls : List.of(CaseRunner.HOLD, CaseRunner.REVERT)) {
        complete(migration("test", SERVERS.listed(live), WIDEN), controls);
        assertReplicated(SERVERS, live, true);
      }
    }
  }
}
