package io.tablewright.scripts;

import static io.tablewright.scripts.ScriptRuns.PLAIN;
import static io.tablewright.scripts.ScriptRuns.REVERT;
import static io.tablewright.scripts.ScriptRuns.expect;
import static io.tablewright.scripts.ScriptRuns.folder;
import static io.tablewright.scripts.ScriptRuns.versions;
import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.cases.CaseRunner;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.script.history.HistoryReader;
import io.tablewright.script.history.ScriptSource;
import io.tablewright.script.job.ScriptJob;
import io.tablewright.script.job.ScriptPreview;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.History;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The life of a folder of versions: new files, conflicts, consent, adoption and reverts. */
class VersionedHistoryTest {
  private static final String CREATE =
      "CREATE TABLE t (id INT PRIMARY KEY, n INT, old INT);\nINSERT INTO t VALUES (1, 0, 5);";
  private static final String COUNT = "UPDATE t SET n = n + 1;";
  private static final String DROP = "ALTER TABLE t DROP old;";
  private static final String FLYWAY_ROWS =
      "SELECT IFNULL(GROUP_CONCAT(IFNULL(version, 'R'), ':', success ORDER BY installed_rank), '')"
          + " FROM flyway_schema_history";

  @AutoClose
  private final TestDatabase live = ScriptRuns.database(MySqlServer.shared(Version.DEFAULT));

  private ScriptJob job(Object... files) {
    return versions(live, folder(files));
  }

  private ScriptJob job(
      ScriptSource.Versions files,
      String baseline,
      List<String> unsafe,
      Map<String, String> approvals) {
    return versions(
        live, new ScriptSource.Versions(files.files(), "", baseline, unsafe, approvals));
  }

  private String count() {
    return live.value("SELECT n FROM t");
  }

  @Test
  void eachVersionRunsOnceAndAConflictStalls() {
    expect(Phase.Completed, job("V1__a.sql", CREATE, "V3__b.sql", COUNT), PLAIN);
    JobStatus later =
        expect(
            Phase.Completed,
            job(
                "V1__a.sql",
                "\uFEFF" + CREATE.replace("\n", "\r\n"),
                "V3__b.sql",
                COUNT,
                "V4__c.sql",
                "-- nothing",
                "R__r.sql",
                COUNT),
            PLAIN);
    expect(Phase.Completed, job("V4__c.sql", "-- nothing", "R__r.sql", COUNT), PLAIN);
    assertThat(count()).isEqualTo("2");
    assertThat(later.result().history().entries())
        .extracting(History.Entry::version)
        .containsExactly("1", "3", "4", "R:r");

    assertThat(
            expect(
                Reason.HistoryConflict, job("V3__b.sql", COUNT + COUNT, "V5__d.sql", COUNT), PLAIN))
        .contains("V3__b.sql has been edited");
    assertThat(
            expect(Reason.HistoryConflict, job("V2__late.sql", COUNT, "V5__d.sql", COUNT), PLAIN))
        .contains("V2__late.sql arrived out of order");
    assertThat(expect(Reason.InvalidVersions, job("V5__d.sql", COUNT, "V05__e.sql", COUNT), PLAIN))
        .contains("the same version");
    assertThat(expect(Reason.HistoryConflict, job("5_d.up.sql", COUNT), PLAIN)).contains("format");
    assertThat(count()).isEqualTo("2");

    expect(
        Phase.Completed,
        job("V4__c.sql", "-- nothing", "R__r.sql", "UPDATE t SET n = n + 10"),
        PLAIN);
    assertThat(count()).isEqualTo("12");
    assertThat(live.value(FLYWAY_ROWS)).isEqualTo("1:1,3:1,4:1,R:1,R:1");
  }

  @Test
  void consentAndApprovalHoldForOneVersionAndMatchThePlanOfAnotherDatabase() {
    ScriptSource.Versions files =
        folder("V1__a.sql", CREATE, "V2__b.sql", COUNT + DROP, "V3__c.sql", "DROP TABLE t");
    List<ScriptPreview.Planned> plans;
    try (TestDatabase staging = ScriptRuns.database(live.server())) {
      plans = ScriptPreview.of(versions(staging, files), PLAIN);
      assertThat(staging.tables()).isEmpty();
    }
    assertThat(plans)
        .extracting(planned -> planned.plan().unsafe().size())
        .containsExactly(0, 1, 1);

    assertThat(expect(Reason.UnsafeChange, versions(live, files), PLAIN))
        .contains("V2__b.sql", "\"2\"");
    Controls approving = edited(PLAIN, next -> next.planHash = "");
    expect(
        Reason.ApprovalRequired,
        job(files, "", List.of("2"), Map.of("3", plans.get(1).plan().hash())),
        approving);
    assertThat(count()).isEqualTo("0");

    assertThat(
            expect(
                Reason.UnsafeChange,
                job(files, "", List.of("02"), Map.of("2", plans.get(1).plan().hash())),
                approving))
        .contains("V3__c.sql");
    assertThat(live.query("SELECT * FROM t")).containsExactly(List.of("1", "1"));
    assertThat(live.value(FLYWAY_ROWS)).isEqualTo("1:1,2:1");
  }

  @Test
  void aRevertTakesBackOneVersionUntilAttemptIsRaised() {
    Object[] two = {"1_a.up.sql", CREATE, "2_b.up.sql", "ALTER TABLE t ADD b INT"};
    // LIMIT keeps the UPDATE out of the copy, with which it would be reverted.
    String third = DROP + "\nUPDATE t SET n = n + 1 LIMIT 1;";
    Object[] three = {two[0], two[1], two[2], two[3], "3_c.up.sql", third};
    expect(Phase.Completed, job(two), PLAIN);
    assertThat(expect(Phase.Cancelled, job(three), REVERT).message())
        .contains("have been applied stay");
    expect(Phase.Completed, job(three), ScriptRuns.UNSAFE);

    try (TestRunner run = TestRunner.start(job(three), REVERT)) {
      run.await(Phase.Reverted);
      assertThat(run.events(JobEvent.Kind.HistoryWarning))
          .singleElement()
          .asString()
          .contains("line 2 of 3_c.up.sql");
    }
    expect(Phase.Reverted, job(two), REVERT);
    assertThat(live.query("SELECT n, old, b, version FROM t, schema_migrations"))
        .containsExactly(Arrays.asList("1", "5", null, "2"));
    assertThat(expect(Reason.HistoryConflict, job(three), PLAIN)).contains("has been reverted");

    expect(Phase.Reverted, job(two), edited(REVERT, next -> next.attempt = 2));
    assertThat(live.query("SELECT t.*, version FROM t, schema_migrations"))
        .containsExactly(List.of("1", "1", "5", "1"));
    assertThat(expect(Reason.NotRevertible, job(two), edited(REVERT, next -> next.attempt = 3)))
        .contains("on a new database");

    expect(Phase.Completed, job(two), edited(PLAIN, next -> next.attempt = 4));
    assertThat(live.value("SELECT CONCAT(version, IFNULL(b, '')) FROM t, schema_migrations"))
        .isEqualTo("2");
  }

  @Test
  void aVersionIsMarkedAsStartedWhileItIsHeldAndAnEditOrACancelTakesThatBack() {
    expect(Phase.Completed, job("V1__a.sql", CREATE), PLAIN);
    try (TestRunner run =
        TestRunner.start(job("V2__b.sql", "ALTER TABLE t MODIFY n BIGINT"), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      assertThat(live.value(FLYWAY_ROWS)).isEqualTo("1:1,2:0");
    }
    assertThat(expect(Reason.InvalidVersions, job("V2__b.sql", "${unset}"), PLAIN))
        .contains("V2__b.sql");
    assertThat(live.tables()).anyMatch(table -> table.contains("_new_"));
    try (TestRunner run =
        TestRunner.start(job("V2__b.sql", "ALTER TABLE t MODIFY id BIGINT"), TestRunner.HOLD)) {
      assertThat(run.await(Phase.AwaitingCutover).plan().steps())
          .singleElement()
          .asString()
          .contains("id BIGINT");
      run.cancel().await(Phase.Cancelled);
    }
    assertThat(live.value(FLYWAY_ROWS)).isEqualTo("1:1");
    assertThat(live.tables()).noneMatch(table -> table.contains("_new_"));
  }

  @Test
  void startsWhereTheOtherToolStoppedAndWaitsForItsLock() throws SQLException {
    live.execute(
        CREATE
            + "CREATE TABLE schema_migrations (version BIGINT PRIMARY KEY, dirty BOOLEAN NOT NULL);"
            + " INSERT INTO schema_migrations VALUES (2, TRUE)");
    Object[] files = {"1_a.up.sql", CREATE, "2_b.up.sql", COUNT, "4_c.up.sql", COUNT};
    assertThat(expect(Reason.HistoryConflict, job(files), PLAIN)).contains("version 2 has failed");

    live.execute("UPDATE schema_migrations SET dirty = FALSE");
    try (Connection tool = live.connect()) {
      Jdbc.execute(
          tool,
          "DO GET_LOCK(CRC32(CONCAT(DATABASE(), ':schema_migrations')) * 1486364155 MOD 4294967296,"
              + " 0)");
      expect(Reason.TableBusy, job(files), PLAIN);
    }
    expect(Phase.Completed, job(files), PLAIN);

    assertThat(live.value("SELECT CONCAT_WS(' ', n, version, dirty) FROM t, schema_migrations"))
        .isEqualTo("1 4 0");
    assertThat(
            expect(Reason.HistoryConflict, job("3_late.up.sql", COUNT, "4_c.up.sql", COUNT), PLAIN))
        .contains("out of order");
  }

  @Test
  void theOtherToolsRowSurvivesAFailureAndStopsAVersionThatItHasFinished() {
    live.execute(
        CREATE
            + "CREATE TABLE schema_migrations (version BIGINT PRIMARY KEY, dirty BOOLEAN NOT NULL);"
            + " INSERT INTO schema_migrations VALUES (20, FALSE)");
    String duplicate = "INSERT INTO t (id) VALUES (1);";
    expect(Reason.DuplicateKey, job("21_a.up.sql", duplicate), PLAIN);
    assertThat(live.query("SELECT version, dirty + 0 FROM schema_migrations"))
        .containsExactly(List.of("20", "0"));

    live.execute("CREATE PROCEDURE half() BEGIN " + COUNT + duplicate + " END");
    assertThat(expect(Reason.DuplicateKey, job("21_a.up.sql", "CALL half();" + COUNT), PLAIN))
        .contains("stays in effect");
    assertThat(live.query("SELECT version, dirty + 0 FROM schema_migrations"))
        .containsExactly(List.of("21", "1"));

    live.execute("UPDATE schema_migrations SET dirty = FALSE");
    assertThat(expect(Reason.HistoryConflict, job("21_a.up.sql", "DO 0;" + COUNT), PLAIN))
        .contains("applied it meanwhile");
    assertThat(count()).isEqualTo("1");
  }

  @Test
  void aBaselineAndAFileThatRanAloneCountAsApplied() {
    live.execute(CREATE);
    String alter = "ALTER TABLE t ADD b INT";
    expect(
        Phase.Completed,
        MigrationJob.of(
            "default", "v2-b-0a1b2c3d", Topology.single(live.endpoint()), alter, Strategy.Auto),
        PLAIN);
    ScriptSource.Versions files =
        folder("V1__a.sql", CREATE, "V2__b.sql", alter, "V3__c.sql", COUNT);

    expect(Phase.Completed, job(files, "1", List.of(), Map.of()), PLAIN);
    expect(Phase.Completed, versions(live, files), PLAIN);

    assertThat(count()).isEqualTo("1");
    assertThat(HistoryReader.everything(live.endpoint()))
        .extracting(entry -> entry.version() + entry.methods())
        .containsExactly("1[Baseline]", "2[SingleFile]", "[Instant]", "3[Transaction]");
  }

  @Test
  void settingsReachTheNextFileOnlyWhereTheToolLetsThem() {
    String tables =
        "CREATE TABLE p (id INT KEY); CREATE TABLE c (p INT KEY, FOREIGN KEY (p) REFERENCES p (id)"
            + " ON DELETE CASCADE); INSERT INTO p VALUES (1); INSERT INTO c VALUES (1); SET"
            + " foreign_key_checks = 0;";
    expect(Phase.Completed, job("V1__a.sql", tables, "V2__b.sql", "DELETE FROM p"), PLAIN);
    assertThat(live.query("SELECT * FROM c")).isEmpty();
    try (TestDatabase other = ScriptRuns.database(live.server())) {
      expect(
          Phase.Completed,
          versions(other, folder("1_a.up.sql", tables, "2_b.up.sql", "DELETE FROM p")),
          PLAIN);
      assertThat(other.query("SELECT * FROM c")).hasSize(1);
    }
  }

  @Test
  void aLatin1FileGivesTheCharactersThatItShows() {
    byte[] file =
        "SET NAMES latin1; CREATE TABLE t (n VARCHAR(9) KEY COMMENT 'é'); INSERT INTO t VALUES ('Müller')"
            .getBytes(StandardCharsets.ISO_8859_1);
    expect(Phase.Completed, job("1.SQL", file, "README.md", "Run these."), PLAIN);
    assertThat(live.query("SHOW FULL COLUMNS FROM t").get(0)).contains("é");
    assertThat(count()).isEqualTo("Müller");
  }

  @Test
  void aShardThatJoinsCatchesUpAndAMovedDatabaseKeepsItsHistory() {
    ScriptSource.Versions files =
        folder(
            "1.sql",
            "CREATE TABLE t (id INT PRIMARY KEY, n INT)",
            "2.sql",
            "INSERT INTO t VALUES (1, 0);" + COUNT);
    expect(Phase.Completed, versions(live, files), PLAIN);
    try (TestDatabase moved = ScriptRuns.database(live.server());
        TestDatabase joined = ScriptRuns.database(live.server())) {
      expect(Phase.Completed, CaseRunner.move(live, moved), PLAIN);
      Topology shards =
          new Topology(
              List.of(
                  new Shard("a", KeyRange.parse("-80"), moved.endpoint()),
                  new Shard("b", KeyRange.parse("80-"), joined.endpoint())),
              new Sharding(ShardingFunction.XXHASH, "id", Map.of(), Set.of("t")));

      expect(
          Phase.Completed,
          ScriptJob.ofVersions("test", "versions", shards, files, Strategy.Auto),
          PLAIN);

      assertThat(List.of(moved, joined))
          .allSatisfy(
              shard ->
                  assertThat(shard.query("SELECT * FROM t")).containsExactly(List.of("1", "1")));
    }
  }
}
