package io.tablewright.cases;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.LedgerEdits;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.retention.RetentionCleanup;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The application's account edits a migration's ledger row. The job must not run the edit. */
class EditedMigrationLedgerTest {
  private static final Controls GO = edited(CaseRunner.HOLD, next -> next.hold = false);
  private static final String SCRIPT =
      """
      ALTER TABLE copied MODIFY id BIGINT, ADD filled INT NOT NULL DEFAULT 4;
      ALTER TABLE copied ALTER filled SET DEFAULT 5;
      ALTER TABLE instant ADD note VARCHAR(9) DEFAULT 'a;b';
      CREATE VIEW seen AS SELECT id FROM instant\
      """;

  @AutoClose private final TestDatabase live = MySqlServer.shared(Version.DEFAULT).createDatabase();

  private Job migration() {
    live.execute(
        """
        CREATE TABLE bystander (id INT PRIMARY KEY); INSERT INTO bystander VALUES (1);
        CREATE TABLE instant (id INT PRIMARY KEY);
        CREATE TABLE parent (id INT PRIMARY KEY);
        CREATE TABLE copied (id INT PRIMARY KEY, v INT, p INT, KEY by_v (v) COMMENT 'a, b;' INVISIBLE,
          CONSTRAINT small CHECK (v < 9) NOT ENFORCED, CONSTRAINT under FOREIGN KEY (p) REFERENCES parent (id));
        INSERT INTO copied VALUES (1, 1, NULL)\
        """);
    live.execute(
        "CREATE TRIGGER stamp BEFORE INSERT ON copied FOR EACH ROW IF NEW.v IS NULL THEN SET NEW.v"
            + " = 1; END IF");
    return CaseRunner.migration(live, SCRIPT, Strategy.Auto);
  }

  @Test
  void anEditedPlanIsNotRun() {
    Job job = migration();
    try (TestRunner run = TestRunner.start(job, CaseRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
    }
    List<String> before = Dump.of(live);
    LedgerEdits journal = new LedgerEdits(live, job, GO, "journal");
    String drop = "; DROP TABLE bystander";

    journal.assertRefused("$.swap.alterations[0].sql", "DROP TABLE bystander", "ALTER TABLE");
    journal.assertRefused("$.swap.alterations[0].sql", "ALTER TABLE bystander ADD x INT", "ALTER");
    journal.assertRefused("$.swap.alterations[0].sql", "DELETE FROM bystander", "cannot run");
    journal.assertSuffixRefused("$.swap.alterations[0].sql", drop, "ALTER TABLE");
    journal.assertSuffixRefused("$.swap.alterations[0].sql", ", RENAME TO other", "ALTER TABLE");
    journal.assertSuffixRefused("$.swap.alterations[0].sql", " /*!99999 x */", "ALTER TABLE");
    journal.assertRefused("$.swap.alterations[0].table.table", "bystander", "does not change");
    journal.assertRefused("$.swap.altered[0].table.database", "elsewhere", "does not change");
    journal.assertSuffixRefused("$.swap.settings", drop, "settings");
    journal.assertSuffixRefused("$.swap.views[0].sql", drop, "view");
    journal.assertRefused("$.swap.guards[0].name", "stamp", "guard");
    journal.assertSuffixRefused("$.swap.guards[0].event", " ON bystander", "guard");
    journal.assertRefused("$.swap.departures[0].table.table", "bystander", "does not change");
    journal.assertRefused("$.swap.departures[0].retained.table", "other", "retained table");
    journal.assertRefused("$.swap.arrivals[0].waiting.table", "bystander", "does not change");
    journal.assertRefused("$.swap.arrivals[0].triggers[0].definer", "other@%", "trigger stamp");
    journal.assertRefused("$.swap.departures[0].triggers[0].body", "DO 1", "trigger stamp");
    journal.assertRefused("$.swap.oldKeys[0].child.table", "bystander", "does not change");
    journal.assertSuffixRefused("$.swap.newKeys[0].onDelete", drop, "foreign key under");
    journal.assertRefused("$.copies[0].shadow.table", "bystander", "shadow table");
    journal.assertRefused("$.copies[0].lineage.fills.filled", "(SELECT 1)", "constant");
    journal.assertRefused("$.copies[0].shadowDefinition[0]", "KEY k (v), DROP v", "index");
    journal.assertRefused("$.released", "perhaps", "cannot be read");

    assertThat(Dump.of(live)).isEqualTo(before);
    assertThat(CaseRunner.finish(job, GO).phase()).isEqualTo(Phase.Completed);
    assertThat(live.value("SELECT filled FROM copied")).isEqualTo("4");
  }

  @Test
  void anEditedRevertIsNotRun() {
    Job job = migration();
    assertThat(CaseRunner.finish(job, GO).phase()).isEqualTo(Phase.Completed);
    List<String> before = Dump.of(live);
    LedgerEdits journal = new LedgerEdits(live, job, CaseRunner.REVERT, "journal");

    journal.assertRefused("$.undo.statements[0]", "DROP TABLE bystander", "does not change");
    journal.assertRefused("$.undo.statements[0]", "DELETE FROM bystander", "cannot run");
    journal.assertSuffixRefused("$.swap.departures[0].checks.small", ", DROP v", "check");
    journal.assertRefused("$.swap.departures[0].retained.table", "bystander", "retained table");
    journal.assertRefused("$.outcome.retained[0]", "bystander", "other work");

    assertThat(Dump.of(live)).isEqualTo(before);
    JobStatus end = CaseRunner.finish(job, CaseRunner.REVERT);
    assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Reverted);
  }

  @Test
  void anEditedRetentionDropsNothingAndHoldsUpNoOther() {
    live.execute(
        "CREATE TABLE a (id INT PRIMARY KEY); CREATE TABLE b LIKE a; CREATE TABLE bystander LIKE"
            + " a");
    for (String table : List.of("a", "b")) {
      CaseRunner.finish(
          MigrationJob.of(
              "test",
              table,
              Topology.single(live.endpoint()),
              "DROP TABLE " + table,
              Strategy.Auto),
          edited(GO, next -> next.retain = Duration.ZERO));
    }
    live.execute(
        "UPDATE _tw_work SET retention = JSON_ARRAY_APPEND(retention, '$.tables', 'bystander')"
            + " WHERE name = 'a'");

    assertThatThrownBy(new RetentionCleanup(live.endpoint(), _work -> true)::run)
        .isInstanceOfSatisfying(
            Problem.class, problem -> assertThat(problem.reason()).isEqualTo(Reason.InvalidLedger))
        .hasMessageContainingAll("test/a", "bystander");

    assertThat(live.tables())
        .contains("bystander")
        .anyMatch(table -> table.endsWith("_old_a"))
        .noneMatch(table -> table.endsWith("_old_b"));
  }
}
