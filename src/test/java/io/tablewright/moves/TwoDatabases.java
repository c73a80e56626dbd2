package io.tablewright.moves;

import static io.tablewright.testing.ControlsBuilder.edited;

import io.tablewright.common.Reason;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/**
 * The base of the move tests: a source and a target on two servers, and helpers that run a move
 * between them.
 */
@Execution(ExecutionMode.CONCURRENT)
abstract class TwoDatabases {
  static final Controls UNSAFE = edited(TestRunner.NO_HOLD, next -> next.allowUnsafe = true);
  static final Controls REVERT = edited(UNSAFE, next -> next.revert = true);

  @AutoClose final TestDatabase source = MySqlServer.shared(Version.DEFAULT).createDatabase();

  @AutoClose
  final TestDatabase target =
      MySqlServer.shared(Version.DEFAULT, "--local-infile=ON").createDatabase();

  static Job job(
      String name, TestDatabase from, TestDatabase to, MoveSelection selection, Mode mode) {
    return new MoveJob(
        "test",
        name,
        new MoveJob.KeyspaceShards("here", Topology.single(from.endpoint())),
        new MoveJob.KeyspaceShards("there", Topology.single(to.endpoint())),
        selection,
        mode,
        Routing.NONE);
  }

  Job move(MoveSelection selection) {
    return job("move", source, target, selection, Mode.Move);
  }

  void onBoth(String script) {
    source.execute(script);
    target.execute(script);
  }

  static JobStatus finish(Job job, Controls controls) {
    try (TestRunner run = TestRunner.start(job, controls)) {
      return run.await(controls.lifecycle().revert() ? Phase.Reverted : Phase.Completed);
    }
  }

  /** Runs the job until it reports a problem with this reason, and returns the message. */
  static String refusal(Job job, Controls controls, Reason reason) {
    try (TestRunner run = TestRunner.start(job, controls)) {
      return run.await(reason).message();
    }
  }

  /**
   * Starts the job with its cutover on hold, and returns once it is verified and awaits the
   * cutover.
   */
  static TestRunner held(Job job) {
    TestRunner run = TestRunner.start(job, TestRunner.HOLD);
    run.await(Phase.AwaitingCutover);
    return run;
  }

  /** Every row, as its cells with spaces between them. */
  static List<String> rows(TestDatabase database, String table) {
    return database.query("SELECT * FROM " + table + " ORDER BY 1").stream()
        .map(row -> String.join(" ", row))
        .toList();
  }

  static List<String> usersTables(TestDatabase database) {
    return database.tables().stream().filter(name -> !name.startsWith("_tw_")).toList();
  }
}
