package io.tablewright.scripts;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.cases.CaseRunner;
import io.tablewright.cases.Dump;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.script.folder.TestFolders;
import io.tablewright.script.folder.VersionFormat;
import io.tablewright.script.folder.VersionSource;
import io.tablewright.script.history.ScriptSource;
import io.tablewright.script.job.ScriptJob;
import io.tablewright.script.job.ScriptPreview;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Runs scripts and folders of versions through the engine, and dumps what they leave. */
public final class ScriptRuns {
  static final Controls PLAIN =
      edited(TestRunner.NO_HOLD, next -> next.maxStall = Duration.ofSeconds(10));
  public static final Controls UNSAFE = edited(PLAIN, next -> next.allowUnsafe = true);
  static final Controls REVERT = edited(PLAIN, next -> next.revert = true);

  private ScriptRuns() {}

  static TestDatabase database(MySqlServer server) {
    return server.createDatabase().withProgramGrants();
  }

  public static ScriptJob script(TestDatabase database, String sql) {
    return ScriptJob.ofSql(
        "test", "script", Topology.single(database.endpoint()), sql, Strategy.Auto);
  }

  static ScriptSource.Versions folder(Object... pathsAndContents) {
    return new ScriptSource.Versions(
        VersionSource.of(TestFolders.files(pathsAndContents), VersionFormat.Auto, Map.of()),
        "",
        "",
        List.of(),
        Map.of());
  }

  static ScriptJob versions(TestDatabase database, ScriptSource.Versions folder) {
    return ScriptJob.ofVersions(
        "test", "versions", Topology.single(database.endpoint()), folder, Strategy.Auto);
  }

  /** Whether the plan has no step but copies. */
  public static boolean isOneCopy(TestDatabase live, String sql) {
    Plan plan = ScriptPreview.of(script(live, sql), UNSAFE).get(0).plan();
    return plan != null
        && plan.steps().stream()
            .map(step -> step.method() + step.group())
            .toList()
            .equals(List.of("Copy1"));
  }

  /** Runs the job until it ends or reports a problem. */
  static JobStatus run(Job job, Controls controls) {
    try (TestRunner run = TestRunner.start(job, controls, JobStatus.NEW, CaseRunner.SHORT_WAITS)) {
      return run.await(
          "the end or a problem", status -> status.phase().isFinal() || status.problem() != null);
    }
  }

  static JobStatus expect(Phase phase, Job job, Controls controls) {
    JobStatus end = run(job, controls);
    assertThat(end.phase()).as(end.message()).isEqualTo(phase);
    assertThat(end.problem()).as(end.message()).isNull();
    return end;
  }

  /** Returns the message. */
  static String expect(Reason reason, Job job, Controls controls) {
    JobStatus end = run(job, controls);
    assertThat(end.problem())
        .as(end.message())
        .isNotNull()
        .extracting(Problem::reason)
        .isEqualTo(reason);
    return end.message();
  }

  /**
   * Definitions and rows, with routines, events and the database's collation, and without the
   * accounts' names.
   */
  static List<String> dump(TestDatabase database) {
    List<String> lines = new ArrayList<>(Dump.of(database));
    Stream.of(
            "SELECT ROUTINE_NAME, ROUTINE_DEFINITION, ROUTINE_COMMENT, SQL_MODE,"
                + " COLLATION_CONNECTION FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA ="
                + " DATABASE() ORDER BY 1",
            "SELECT EVENT_NAME, EVENT_DEFINITION, STATUS, TIME_ZONE, STARTS FROM"
                + " information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE() ORDER BY 1",
            "SELECT @@collation_database")
        .forEach(query -> database.query(query).forEach(row -> lines.add(row.toString())));
    return lines.stream()
        .map(line -> line.replace(database.name(), "").replace("application", ""))
        .toList();
  }
}
